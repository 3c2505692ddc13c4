import { createServer } from "node:https";
import { afterEach, expect, it, vi } from "vitest";
import { forwardingUrl, replyVerdict } from "../../../services/weather/forward/wunderground.ts";
import { relaySettings } from "../../../services/weather/relay/settings.ts";
import { loopbackCertificate, Rig, until } from "./rig.ts";

const rig = new Rig();
afterEach(rig.clear);

/** A relay that forwards to a server of the test's own. */
async function forwarding(answer, wunderground = {}, settings = {}) {
  const got = [];
  const server = await rig.server((url, response) => {
    got.push(Object.fromEntries(url.searchParams));
    answer(response, got.at(-1), got.length);
  });
  const relay = await rig.relay({
    wunderground: { url: server.url, intervalSeconds: 0.01, ...wunderground },
    ...settings,
  });
  const reaches = (key, value) =>
    until(`${key} to be ${value}`, async () => (await relay.status()).sinks[0][key] === value);
  return { got, relay, reaches };
}

const success = (response) => response.end("success\n");

it("is off unless the settings ask for it, and never in plain text beyond this host", async () => {
  expect((await (await rig.relay()).status()).sinks).toEqual([]);
  expect(relaySettings.safeParse({ wunderground: { url: "http://localhost.example/" } }).error.message).toMatch(
    /use https/,
  );
});

it("forwards over HTTPS, and only to a server that the CA vouches for", async () => {
  const { key, cert, files } = await loopbackCertificate(rig.folder());
  const ca = files.cert;
  const paths = [];
  const answer = (url, response) => paths.push(url.pathname) && success(response);
  const url = `https://127.0.0.1:${(await rig.server(answer, createServer({ key, cert }))).port}`;
  const [trusting, wary] = [await rig.relay({ wunderground: { url, ca } }), await rig.relay({ wunderground: { url } })];
  for (const relay of [trusting, wary]) await relay.upload("ID=a&PASSWORD=p&tempf=1");
  await until("a delivery", async () => (await trusting.status()).sinks[0].delivered);
  expect(await until("a failure", async () => (await wary.status()).sinks[0].problem)).toMatch(/certificate/);
  expect(paths).toEqual(["/weatherstation/updateweatherstation.php"]);
});

it("sends clean values, with the console's account or the one in the list", async () => {
  const stations = {
    shed: { passkey: "AB", wunderground: { id: "KSHED", password: "k&=y", include: ["indoortempf"] } },
  };
  const { got, relay, reaches } = await forwarding(success, {}, { stations, acceptUnlisted: true });
  await relay.upload("ID=KA&PASSWORD=p&outtemp=10&UV=870&humidity=-9999&AqBC=3&realtime=1&rtfreq=5");
  await reaches("delivered", 1);
  await relay.upload("PASSKEY=CD&tempf=1");
  await relay.upload("PASSKEY=AB&tempinf=70&model=GW1000");
  await reaches("delivered", 2);
  const always = { action: "updateraw", softwaretype: "croft", dateutc: expect.stringMatching(/^[\d-]{10} [\d:]{8}$/) };
  expect(got).toEqual([
    { ...always, ID: "KA", PASSWORD: "p", tempf: "50", AqBC: "3", realtime: "1", rtfreq: "5" },
    { ...always, ID: "KSHED", PASSWORD: "k&=y", indoortempf: "70" },
  ]);
});

it("picks the rapid-fire host for a console that asks for it", () => {
  const reading = { observedAt: "2026-01-01T00:00:00.000Z", values: {}, metric: {} };
  const originFor = (rapidFire) => forwardingUrl(undefined, { id: "a", password: "p" }, { reading, rapidFire }).origin;
  expect([originFor("5"), originFor()]).toEqual([
    "https://rtupdate.wunderground.com",
    "https://weatherstation.wunderground.com",
  ]);
});

it("holds a station to the rate limit, and no other station with it", async () => {
  const { got, relay, reaches } = await forwarding(success, { intervalSeconds: 3600 });
  await relay.upload("ID=a&PASSWORD=p&tempf=1");
  await reaches("delivered", 1);
  for (const fields of ["ID=a&tempf=2", "ID=a&tempf=3", "ID=b&tempf=4"]) await relay.upload(`${fields}&PASSWORD=p`);
  await reaches("delivered", 2);
  expect(got.map(({ tempf }) => tempf)).toEqual(["1", "4"]);
  expect((await relay.status()).sinks).toMatchObject([{ backlog: 1, skipped: 1 }]);
});

it("acknowledges uploads while the server hangs, and then sends only the newest", async () => {
  const held = [];
  const { got, relay, reaches } = await forwarding((response, _, count) =>
    count === 1 ? held.push(response) : success(response),
  );
  for (const tempf of [1, 2, 3]) expect(await relay.upload(`ID=a&PASSWORD=p&tempf=${tempf}`)).toBe("200 success");
  (await until("the first request", () => held[0])).end("<html>Down for maintenance</html>");
  await reaches("delivered", 1);
  expect(got.map(({ tempf }) => tempf)).toEqual(["1", "3"]);
  expect((await relay.status()).sinks).toMatchObject([{ skipped: 2, failures: 1, problem: null }]);
});

it("times out, and gives up on a reading that is no longer fresh", async () => {
  const { relay, reaches } = await forwarding(() => {}, { timeoutSeconds: 0.05, freshSeconds: 0.5 });
  await relay.upload("ID=a&PASSWORD=p&tempf=1");
  await reaches("skipped", 1);
  expect((await relay.status()).sinks).toMatchObject([
    { backlog: 0, problem: expect.stringMatching(/did not answer/) },
  ]);
});

it("adds a dew point for an Ecowitt console, and keeps back what may be from indoors", async () => {
  const stations = { shed: { passkey: "AB", wunderground: { id: "KSHED", password: "k" } } };
  const { got, relay, reaches } = await forwarding(success, {}, { stations });
  await fetch(relay.url, {
    method: "POST",
    body: "PASSKEY=AB&tempf=50&humidity=80&tempinf=70&humidityin=40&temp2f=65",
  });
  await reaches("delivered", 1);
  const { ID, PASSWORD, action, softwaretype, dateutc, ...measurements } = got[0];
  expect(measurements).toEqual({ tempf: "50", humidity: "80", dewptf: "44.1" });
});

it("is not sent the login of a WSLink console, which is for another service", async () => {
  const { got, relay, reaches } = await forwarding(success);
  await relay.upload("wsid=shed&wspw=pw&t1tem=10");
  await relay.upload("ID=a&PASSWORD=p&tempf=1");
  await reaches("delivered", 1);
  expect(got.map(({ ID }) => ID)).toEqual(["a"]);
});

it("tries again at once after one refusal of a password", async () => {
  const { relay, reaches } = await forwarding((response, _, count) =>
    count === 1 ? response.writeHead(401).end("unauthorized") : success(response),
  );
  await relay.upload("ID=KXX1&PASSWORD=pw&tempf=50");
  await reaches("skipped", 1);
  await relay.upload("ID=KXX1&PASSWORD=pw&tempf=50");
  await reaches("delivered", 1);
  expect((await relay.status()).sinks[0].problem).toBeNull();
});

it("reports a wrong password once, pauses for longer at each refusal, and stops pausing when it changes", async () => {
  const answer = (response, { PASSWORD }) => response.end(PASSWORD === "right" ? "success" : "INVALIDPASSWORDID|no");
  const { got, relay, reaches } = await forwarding(answer);
  vi.useFakeTimers({ toFake: ["Date"] });
  rig.defer(() => vi.useRealTimers());
  const triedAfter = [];
  for (const [index, seconds] of [0, 0, 9, 2, 59, 2, 299, 2, 3599, 2].entries()) {
    vi.setSystemTime(Date.now() + seconds * 1000);
    await relay.upload("ID=a&PASSWORD=mistaken&tempf=1");
    await reaches("skipped", index + 1);
    triedAfter.push(got.length);
  }
  expect(triedAfter).toEqual([1, 2, 2, 3, 3, 4, 4, 5, 5, 6]);
  expect((await relay.status()).sinks[0].problem).toMatch(/refuses the password of a/);
  await relay.upload("ID=a&PASSWORD=right&tempf=1");
  await reaches("delivered", 1);
  expect(relay.lines.filter(({ msg }) => msg.includes("refuses the password"))).toHaveLength(1);
  expect(JSON.stringify(relay.lines)).not.toContain("mistaken");
});

it.each([
  [200, "success\n", "delivered"],
  [200, "unsuccessful", undefined],
  [500, "success", undefined],
  [429, "", undefined],
  [401, "unauthorized", "wrong password"],
  [400, "bad request", "bad request"],
])("takes %d %j for %s", (status, body, verdict) => {
  expect(replyVerdict({ status, body })).toBe(verdict);
});
