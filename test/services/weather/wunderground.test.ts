import { writeFileSync } from "node:fs";
import { createServer } from "node:https";
import { generate } from "selfsigned";
import { afterEach, expect, it } from "vitest";
import { relaySettings } from "../../../services/weather/relay/settings.ts";
import { forwardingUrl, replyVerdict } from "../../../services/weather/relay/wunderground-protocol.ts";
import { Rig, until } from "./rig.ts";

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
  const extensions = [{ name: "subjectAltName", altNames: [{ type: 7, ip: "127.0.0.1" }] }];
  const pem = await generate([{ name: "commonName", value: "test" }], {
    keyType: "ec",
    algorithm: "sha256",
    extensions,
  });
  const ca = `${rig.folder()}/ca.pem`;
  writeFileSync(ca, pem.cert);
  const paths = [];
  const answer = (url, response) => paths.push(url.pathname) && success(response);
  const url = `https://127.0.0.1:${(await rig.server(answer, createServer({ key: pem.private, cert: pem.cert }))).port}`;
  const [trusting, wary] = [await rig.relay({ wunderground: { url, ca } }), await rig.relay({ wunderground: { url } })];
  for (const relay of [trusting, wary]) await relay.upload("ID=a&PASSWORD=p&tempf=1");
  await until("a delivery", async () => (await trusting.status()).sinks[0].delivered);
  expect(await until("a failure", async () => (await wary.status()).sinks[0].problem)).toMatch(/certificate/);
  expect(paths).toEqual(["/weatherstation/updateweatherstation.php"]);
});

it("sends clean values, with the console's account or the one in the list", async () => {
  const stations = { shed: { passkey: "AB", wunderground: { id: "KSHED", password: "k&=y" } } };
  const { got, relay, reaches } = await forwarding(success, {}, { stations, acceptUnlisted: true });
  await relay.upload("ID=KA&PASSWORD=p&outtemp=10&humidity=-9999&AqBC=3&realtime=1&rtfreq=5");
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
  const reading = { observedAt: "2026-01-01T00:00:00.000Z", values: {} };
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

it("reports a wrong password once, and pauses until it changes", async () => {
  const answer = (response, { PASSWORD }) => response.end(PASSWORD === "right" ? "success" : "INVALIDPASSWORDID|no");
  const { got, relay, reaches } = await forwarding(answer);
  for (const count of [1, 2, 3]) {
    await relay.upload("ID=a&PASSWORD=mistaken&tempf=1");
    await reaches("skipped", count);
  }
  expect((await relay.status()).sinks[0].problem).toMatch(/refuses the password of a/);
  await relay.upload("ID=a&PASSWORD=right&tempf=1");
  await reaches("delivered", 1);
  expect(got.map(({ PASSWORD }) => PASSWORD)).toEqual(["mistaken", "right"]);
  expect(relay.lines.filter(({ msg }) => msg.includes("refuses the password"))).toHaveLength(1);
  expect(JSON.stringify(relay.lines)).not.toContain("mistaken");
});

it.each([
  [200, "success\n", "delivered"],
  [200, "unsuccessful", "try again"],
  [500, "success", "try again"],
  [429, "", "try again"],
  [401, "unauthorized", "wrong password"],
  [400, "bad request", "bad request"],
])("takes %d %j for %s", (status, body, verdict) => {
  expect(replyVerdict({ status, body })).toBe(verdict);
});
