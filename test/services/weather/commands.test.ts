import { writeFileSync } from "node:fs";
import { afterEach, expect, it } from "vitest";
import { readBase } from "../../../services/weather/simulator.ts";
import { croft } from "../../support/croft.ts";
import { cipher, freePort, Rig, until } from "./rig.ts";

const rig = new Rig();
afterEach(rig.clear);

const secrets = (prefix) => ({ [`CROFT_${prefix}_PASSWORD`]: cipher.password, [`CROFT_${prefix}_SALT`]: cipher.salt });
const tailHub = (hub, ...flags) =>
  croft(["weather", "tail", "--hub", hub, ...flags], { env: { ...process.env, ...secrets("TAIL") } });
const request = "GET /x.php?ID=KXXTEST1&PASSWORD=p&tempf=43.3&dateutc=2026-1-4 21:2:35 HTTP/1.0\r\n\r\n";

it("parse upload prints the reading, or the cause", async () => {
  const good = await croft(["parse", "upload", "-", "--received-at", "2026-01-04T22:03:00+01:00"], { input: request });
  expect(JSON.parse(good.stdout)).toMatchObject({
    station: "KXXTEST1",
    observedAt: "2026-01-04T21:02:35.000Z",
    receivedAt: "2026-01-04T21:03:00.000Z",
    values: { tempf: 43.3 },
    metric: { temperatureC: 6.28 },
  });
  const bad = await croft(["parse", "upload", "-"], { input: "tempf=1" });
  expect([bad.exitCode, bad.stdout, bad.stderr]).toEqual([
    1,
    "",
    expect.stringMatching(/Standard input: .* has no ID/),
  ]);
});

it("a relay that is killed keeps all that it acknowledged, and tail shows it in order", async () => {
  const port = await freePort();
  const hub = `http://127.0.0.1:${port}`;
  const flags = ["relay", "--listen", "127.0.0.1:0", "--data-dir", rig.folder(), "--dweet-hub", hub];
  const doomed = await rig.serve(flags, secrets("RELAY_DWEET"));
  const acknowledged = { a: [], b: [], c: [] };
  const sending = Object.entries(acknowledged).map(async ([station, list]) => {
    while ((await doomed.upload(`ID=${station}&tempf=${list.length}`).catch(() => {})) === "200 success")
      list.push(list.length);
  });
  await until("some uploads", () => acknowledged.c.length > 40);
  await doomed.kill("SIGKILL");
  await Promise.all(sending);

  await rig.hub({ listen: `127.0.0.1:${port}` });
  const relay = await rig.serve(flags, secrets("RELAY_DWEET"));
  await until("the backlog to go", async () => (await relay.status()).sinks[0].backlog === 0);
  const readings = (await tailHub(hub, "--until-end", "--json")).lines().map((line) => JSON.parse(line));
  for (const [name, list] of Object.entries(acknowledged)) {
    const arrived = readings.filter(({ station }) => station === name).map(({ values }) => values.tempf);
    expect(arrived.slice(0, list.length)).toEqual(list);
  }
  expect(await relay.kill("SIGTERM")).toBe(0);
  expect(relay.output()).not.toMatch(/warn/i);

  const env = { ...process.env, ...secrets("TAIL"), CROFT_TAIL_PASSWORD: "another" };
  const locked = await croft(["weather", "tail", "--hub", hub, "--until-end"], { env });
  expect([locked.exitCode, locked.stdout]).toEqual([1, ""]);
});

it("simulate varies a real reading for each device", async () => {
  const relay = await rig.relay();
  const file = `${rig.folder()}/request.txt`;
  writeFileSync(file, request);
  const flags = ["--relay", relay.url, "--from", file, "--devices", "3", "--count", "20", "--interval", "0"];
  const run = await croft(["weather", "simulate", ...flags]);
  expect(run.lines().at(-1)).toBe("60 acknowledged, 0 failed.");
  const temperatures = [...run.stdout.matchAll(/tempf=(\S+)/g)].map(([, text]) => Number(text));
  expect(new Set(temperatures).size).toBeGreaterThan(3);
  expect(temperatures.filter((tempf) => Math.abs(tempf - 43.3) > 10)).toEqual([]);
  expect((await relay.status()).stations.map(({ name, readings }) => `${name} ${readings}`)).toEqual([
    "pws_0 20",
    "pws_1 20",
    "pws_2 20",
  ]);
});

it("simulate takes its base from any JSON with values, and says what else is wrong", () => {
  expect(readBase('{"observedAt": "yesterday", "values": {"tempf": 43.3}}')).toEqual({ tempf: 43.3 });
  expect(() => readBase('{"values": {"tempf": "N/A"}}')).toThrow(/"values.tempf" is not as in a reading/);
  expect(() => readBase('// roof\n{"values": {"tempf": 1}}')).toThrow(/not one reading in JSON/);
  expect(() => readBase("ID=a&tempf=-9999")).toThrow(/no measurement to vary/);
});

it("simulate can dweet, and tail prints a table and exits with 2 when too few come", async () => {
  const hub = await rig.hub();
  const env = { ...process.env, ...secrets("SIMULATE") };
  await croft(["weather", "simulate", "--hub", hub.url, "--envelope", "cbc", "--devices", "2", "--count", "1"], {
    env,
  });
  const run = await tailHub(hub.url, "--accept", "cbc", "--until-end", "--station", "pws_1", "--count", "2");
  expect(run.stdout).toMatch(/^OBSERVED.*TEMP °C.*\n[\d :-]+ pws_1 +\d+\.\d .*\n$/);
  expect([run.exitCode, run.stderr]).toEqual([2, "Only 1 of 2 readings came.\n"]);
});

it("tail and simulate say what they cannot reach", async () => {
  const address = `127.0.0.1:${await freePort()}`;
  const runs = [
    croft(["weather", "tail", "--brokers", address]),
    croft(["weather", "simulate", "--relay", address, "--count", "1"]),
  ];
  for (const { exitCode, stderr } of await Promise.all(runs)) {
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining(`ECONNREFUSED ${address}`)]);
  }
});
