// test/lab/peers/weather-weewx.test.ts compares these requests with those of WeeWX.
import { once } from "node:events";
import { createServer } from "node:net";
import { createInterface } from "node:readline";
import fc from "fast-check";
import { afterEach, describe, expect, it } from "vitest";
import { cwopPacket } from "../../../services/weather/forward/cwop.ts";
import { networks } from "../../../services/weather/forward/networks.ts";
import { relaySettings } from "../../../services/weather/relay/settings.ts";
import { readSavedUpload } from "../../../services/weather/upload/saved.ts";
import { Rig, until } from "./rig.ts";

const rig = new Rig();
afterEach(rig.clear);

const fields = [
  "tempf=57&humidity=71&winddir=215&windspeedmph=7&windgustmph=11&rainin=0.04&rainratein=0.5&dailyrainin=0.31",
  "monthlyrainin=2&yearlyrainin=20&baromin=30.02&absbaromin=29.9&solarradiation=212&UV=2&indoortempf=70&temp2f=65",
].join("&");
const reading = (text = fields) => readSavedUpload(`ID=shed&${text}`, Date.parse("2026-03-04T05:06:07Z"), "m/s");

async function send(name, reply = { status: 200, body: "" }) {
  let url;
  const get = async (asked) => {
    url = asked;
    return reply;
  };
  const network = networks.find((each) => each.name === name);
  const verdict = await network
    .send({ id: "S1", password: "k&y" }, { reading: reading() }, { get })
    .catch((error) => error);
  return { address: url.origin + url.pathname, query: Object.fromEntries(url.searchParams), verdict };
}

describe("each network's request", () => {
  const outdoors = {
    ...{ dateutc: "2026-03-04 05:06:07", softwaretype: "croft", tempf: "57", dewptf: "47.7", humidity: "71" },
    ...{
      winddir: "215",
      windspeedmph: "7",
      windgustmph: "11",
      dailyrainin: "0.31",
      baromin: "30.02",
      solarradiation: "212",
    },
  };

  it("is in Weather Underground's fields for PWSweather, with its own names for longer totals", async () => {
    expect(await send("pwsweather")).toEqual({
      address: "https://pwsupdate.pwsweather.com/api/v1/submitwx",
      query: {
        ...outdoors,
        ID: "S1",
        PASSWORD: "k&y",
        action: "updateraw",
        rainin: "0.04",
        monthrainin: "2",
        yearrainin: "20",
        UV: "2",
      },
      verdict: "delivered",
    });
  });

  it("is metric for Windy", async () => {
    expect(await send("windy")).toEqual({
      address: "https://stations.windy.com/api/v2/observation/update",
      query: {
        ...{ id: "S1", PASSWORD: "k&y", time: "2026-03-04T05:06:07Z", temp: "13.89", dewpoint: "8.72", humidity: "71" },
        ...{
          wind: "3.13",
          gust: "4.92",
          winddir: "215",
          mbar: "1016.59",
          precip: "1.02",
          uv: "2",
          solarradiation: "212",
        },
      },
      verdict: "delivered",
    });
  });

  it("has the rate of rain as rainin for WOW-BE", async () => {
    expect(await send("wow")).toEqual({
      address: "https://wow.meteo.be/api/v2/send",
      query: { ...outdoors, siteid: "S1", siteAuthenticationKey: "k&y", rainin: "0.5", absbaromin: "29.9" },
      verdict: "delivered",
    });
  });
});

it.each([
  ["pwsweather", 200, "ERROR: Not a valid Station ID", "wrong password"],
  ["pwsweather", 200, "invalid dateutc", "bad request"],
  ["pwsweather", 200, '{"error":null,"success":true}', "delivered"],
  ["windy", 400, '{"message":"Provided password is invalid"}', "wrong password"],
  ["windy", 400, '{"message":"temp must be a number"}', "bad request"],
  ["windy", 409, "", "delivered"],
  ["wow", 403, "", "wrong password"],
  ["wow", 404, "", "wrong password"],
  ["wow", 422, "", "bad request"],
])("takes %s's %d %j for %s", async (name, status, body, verdict) => {
  expect((await send(name, { status, body })).verdict).toBe(verdict);
});

it("tries again after a failure, and as late as it is told to", async () => {
  expect((await send("pwsweather", { status: 502, body: "ERROR" })).verdict).toMatchObject({ afterMs: 0 });
  expect((await send("windy", { status: 429, body: '{"retry_after":400}' })).verdict).toMatchObject({
    afterMs: 400_000,
  });
  const later = JSON.stringify({ retry_after: new Date(Date.now() + 900_000) });
  expect((await send("windy", { status: 429, body: later })).verdict.afterMs).toBeGreaterThan(800_000);
});

it("sends each network one reading, and holds the newest back until its interval is over", async () => {
  const paths = [];
  const { url } = await rig.server(({ pathname }, response) => paths.push(pathname) && response.end("{}"));
  const account = { id: 7, password: "hunter2", url };
  const relay = await rig.relay({
    stations: { shed: { pwsweather: account, windy: account, wow: account }, roof: {} },
  });
  await relay.upload("ID=shed&tempf=1");
  await until("each to have it", async () => (await relay.status()).sinks.every(({ delivered }) => delivered === 1));
  for (const station of ["shed", "roof", "shed"]) await relay.upload(`ID=${station}&tempf=2`);
  expect((await relay.status()).sinks).toMatchObject(
    ["pwsweather", "windy", "wow"].map((name) => ({ name, backlog: 1, skipped: 1 })),
  );
  expect(paths.sort()).toEqual(["/api/v1/submitwx", "/api/v2/observation/update", "/api/v2/send"]);
  expect(JSON.stringify(relay.lines)).not.toContain("hunter2");
});

describe("CWOP", () => {
  const place = { id: "DW0000", latitude: 51.5, longitude: -0.1, elevation: 35 };

  it("gets a packet with the altimeter setting as its pressure", () => {
    expect(cwopPacket(place, reading())).toBe(
      "DW0000>APRS,TCPIP*:@040506z5130.00N/00006.00W_215/007g011t057r004p...P031h71b10168L212",
    );
  });

  it("gets the edge cases in APRS's own spelling", () => {
    const south = { ...place, latitude: -33.99999, longitude: 151.2 };
    expect(cwopPacket(south, reading("tempf=-4.6&humidity=100&solarradiation=1023&dailyrainin=12"))).toMatch(
      /z3400\.00S\/15112\.00E_\.\.\.\/\.\.\.g\.\.\.t-05r\.\.\.p\.\.\.P\.\.\.h00b\.\.\.\.\.l023$/,
    );
  });

  it("gets fields of fixed width, whatever the console sends", () => {
    const names = ["tempf", "humidity", "winddir", "windspeedmph", "rainin", "baromin", "absbaromin", "solarradiation"];
    const values = fc.dictionary(
      fc.constantFrom(...names),
      fc.integer({ min: -9000, max: 30_000 }).map((n) => n / 10),
      { minKeys: 1 },
    );
    const degrees = (most) => fc.double({ min: -most, max: most, noNaN: true });
    fc.assert(
      fc.property(values, degrees(90), degrees(180), (sent, latitude, longitude) => {
        expect(cwopPacket({ ...place, latitude, longitude }, reading(new URLSearchParams(sent)))).toMatch(
          /z\d\d[0-5]\d\.\d\d[NS]\/\d{3}[0-5]\d\.\d\d[EW]_[\d.]{3}\/[\d.]{3}g\.{3}t[-\d.]{3}r[\d.]{3}p\.{3}P\.{3}h[\d.]{2}b[\d.]{5}([Ll][\d.]{3})?$/,
        );
      }),
    );
  });

  async function uploadTo(account) {
    const lines = [];
    const server = createServer((socket) => {
      socket.write("# aprsc 2.1\r\n");
      createInterface(socket).on(
        "line",
        (line) => lines.push(line) === 1 && socket.write("# logresp DW0000 unverified\r\n"),
      );
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    rig.defer(() => server.close());
    const relay = await rig.relay({
      stations: { shed: { cwop: { ...account, url: `tcp://127.0.0.1:${server.address().port}` } } },
    });
    await relay.upload("ID=shed&tempf=57");
    return { lines, sink: async () => (await relay.status()).sinks[0] };
  }

  it("is signed in to, and its readings count as sent and not as delivered", async () => {
    const { lines, sink } = await uploadTo(place);
    await until("the packet", async () => lines.length === 2 && (await sink()).sent);
    expect(lines).toEqual(["user DW0000 pass -1 vers croft 1.0", expect.stringMatching(/^DW0000>APRS.*t057/)]);
    expect(await sink()).toMatchObject({ name: "cwop", sent: 1, delivered: 0, problem: null });
  });

  it("is sent nothing if it does not accept a passcode", async () => {
    const { lines, sink } = await uploadTo({ ...place, passcode: 12345 });
    expect(await until("the refusal", async () => (await sink()).problem)).toMatch(/CWOP refuses/);
    expect(lines).toEqual(["user DW0000 pass 12345 vers croft 1.0"]);
  });

  it("takes no ID or passcode that could add a line", () => {
    for (const change of [{ id: "DW0000\r\nuser X" }, { passcode: "1\r\n" }]) {
      expect(relaySettings.safeParse({ stations: { a: { cwop: { ...place, ...change } } } }).success).toBe(false);
    }
  });
});
