import { createHook } from "node:async_hooks";
import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, afterEach, beforeAll, expect, it } from "vitest";
import { $ } from "zx";
import { startBridge } from "../../../services/weather/bridge/service.ts";
import { bridgeSettings } from "../../../services/weather/bridge/settings.ts";
import { withAdmin } from "../../../services/weather/kafka/client.ts";
import { createProducer } from "../../../services/weather/kafka/producer.ts";
import { kafkaSettings } from "../../../services/weather/kafka/settings.ts";
import { cipher, freePort, memoryLog, Rig, until } from "../../services/weather/rig.ts";
import { checkout, croft } from "../../support/croft.ts";
import { pythonWith } from "../../support/python.ts";
import { account, kcatRecords, startBroker } from "./weather-broker.ts";

const [shared, rig] = [new Rig(), new Rig()];
let broker;

beforeAll(async () => {
  broker = await startBroker(shared);
});
afterEach(rig.clear);
afterAll(shared.clear);

const kcat = (topic) => kcatRecords(broker.plain, topic);
const delivered = (relay, count) =>
  until(`${count} deliveries`, async () => (await relay.status()).sinks[0].delivered === count, 60_000);
const problemOf = (relay) => until("a failure", async () => (await relay.status()).sinks[0].problem, 60_000);

it("kcat reads pws_metrics, keyed by station, and each value fits the published schema", async () => {
  const relay = await rig.serve([
    "relay",
    "--listen",
    "127.0.0.1:0",
    "--data-dir",
    rig.folder(),
    "--kafka-brokers",
    broker.plain,
  ]);
  await relay.upload("ID=KXXTEST1&PASSWORD=hunter2&tempf=43.3&humidity=98&lowbatt=0");
  await delivered(relay, 1);
  const records = await kcat("pws_metrics");
  expect(records).toMatchObject([{ key: "KXXTEST1", values: { tempf: 43.3 }, extra: { lowbatt: "0" } }]);
  expect(JSON.stringify(records)).not.toContain("hunter2");

  const python = await pythonWith("jsonschema==4.23.0");
  const check = "import json, sys, jsonschema; jsonschema.validate(json.load(sys.stdin), json.load(open(sys.argv[1])))";
  const fits = async (value) =>
    (
      await $({
        input: JSON.stringify(value),
        quiet: true,
        nothrow: true,
      })`${python} -c ${check} ${checkout}docs/reading.schema.json`
    ).ok;
  expect([await fits(records[0]), await fits({ ...records[0], values: { tempf: "43.3" } })]).toEqual([true, false]);

  expect(await relay.kill("SIGTERM")).toBe(0);
  expect(relay.output()).not.toMatch(/warn/i);
});

it("creates a missing topic as declared, and then arms no timer while it is idle", async () => {
  const settings = kafkaSettings.parse({
    brokers: [broker.plain],
    topic: "declared",
    partitions: 5,
    retentionHours: 2,
  });
  const producer = createProducer(settings);
  rig.defer(producer.close);
  await producer.send([{ key: "a", value: "{}" }]);

  let timers = 0;
  const hook = createHook({ init: (_, type) => type === "Timeout" && timers++ }).enable();
  await sleep(1000);
  hook.disable();
  // The sleep is one, and the test runner may arm a few. Unmended, kafkajs arms hundreds.
  expect(timers).toBeLessThan(10);

  await withAdmin(settings, async (admin) => {
    expect(await admin.fetchTopicOffsets("declared")).toHaveLength(5);
    const { resources } = await admin.describeConfigs({
      resources: [{ type: 2, name: "declared", configNames: ["retention.ms"] }],
    });
    expect(resources[0].configEntries).toMatchObject([{ configValue: "7200000" }]);
  });
});

it.each(["plain", "scram-sha-256", "scram-sha-512"])("produces and tails over TLS with SASL %s", async (mechanism) => {
  const kafka = { brokers: [broker.secure], topic: mechanism, ca: broker.ca, sasl: { mechanism, ...account } };
  const relay = await rig.relay({ kafka });
  await relay.upload("ID=a&tempf=7");
  await delivered(relay, 1);
  const access = [
    "--brokers",
    broker.secure,
    "--ca",
    broker.ca,
    "--sasl-mechanism",
    mechanism,
    "--sasl-username",
    account.username,
  ];
  const env = { ...process.env, CROFT_TAIL_SASL_PASSWORD: account.password };
  const run = await croft(["weather", "tail", ...access, "--topic", mechanism, "--until-end", "--json"], { env });
  expect([JSON.parse(run.stdout).values, run.stderr]).toEqual([{ tempf: 7 }, ""]);
});

it("names the fix for a wrong password, an unknown CA, missing TLS and too many replicas", async () => {
  const secure = { brokers: [broker.secure], ca: broker.ca, sasl: account };
  const cases = [
    [{ ...secure, sasl: { ...account, password: "mistaken" } }, /Check the SASL mechanism, user and password/],
    [{ ...secure, ca: undefined, tls: true }, /Name the authority/],
    [{ brokers: [broker.secure] }, /want TLS or SASL/],
    [{ brokers: [broker.plain], topic: "wide", replicas: 3 }, /no more replicas than there are brokers/],
  ];
  for (const [kafka, fix] of cases) {
    const relay = await rig.relay({ kafka });
    expect(await problemOf(relay)).toMatch(fix);
    expect(JSON.stringify(relay.lines)).not.toMatch(/mistaken|kafka-secret/);
    await relay.stop();
  }
});

it("tail starts at the next reading, and skips what is not one", async () => {
  const relay = await rig.relay({ kafka: { brokers: [broker.plain], topic: "live", partitions: 1 } });
  await relay.upload("ID=a&tempf=-1");
  await delivered(relay, 1);
  await $({ input: "rubbish\n" })`kcat -b ${broker.plain} -t live -P`;
  const flags = ["weather", "tail", "--brokers", broker.plain, "--topic", "live", "--json"];
  const live = croft([...flags, "--count", "1", "--timeout", "60"]);
  const feeder = setInterval(() => relay.upload("ID=a&tempf=2").catch(() => {}), 200);
  expect(JSON.parse((await live.finally(() => clearInterval(feeder))).stdout).values).toEqual({ tempf: 2 });
  expect((await croft([...flags, "--until-end"])).stderr).toBe("Skipped record 0@1. It is not JSON.\n");
});

it("the bridge produces readings and dead letters", async () => {
  const hub = await rig.hub();
  const dweet = { hub: hub.url, ...cipher };
  const kafka = { brokers: [broker.plain], topic: "bridged" };
  const settings = bridgeSettings.parse({ monitor: "127.0.0.1:0", dataDir: rig.folder(), dweet, kafka });
  const bridge = await startBridge(settings, memoryLog().log);
  rig.defer(bridge.stop);
  await (await rig.relay({ dweet })).upload("ID=a&tempf=9");
  await hub.text("/dweet/for/croft-weather?mesg=00");
  const metrics = async () => (await fetch(`http://127.0.0.1:${bridge.address.port}/metrics`)).text();
  await until(
    "both to be produced",
    async () => (await metrics()).match(/(readings|letters)_total\S+ 1\n/g)?.length === 2,
  );
  expect(await kcat("bridged")).toMatchObject([{ key: "a", values: { tempf: 9 } }]);
  expect(await kcat("bridged_dead")).toMatchObject([{ key: "croft-weather", cause: expect.stringMatching(/legacy/) }]);
});

it("splits a backlog that is over the topic's limit, and sets aside the one reading that can never fit", async () => {
  const kafka = { brokers: [broker.plain], topic: "narrow" };
  const configEntries = [{ name: "max.message.bytes", value: "1024" }];
  await withAdmin(kafka, (admin) =>
    admin.createTopics({ waitForLeaders: false, topics: [{ topic: "narrow", configEntries }] }),
  );
  const waiting = await rig.relay();
  for (let n = 0; n < 10; n++) await waiting.upload(`ID=a&tempf=${n}`);
  await waiting.upload(`ID=a&tempf=99&note=${randomBytes(1500).toString("hex")}`);
  await waiting.upload("ID=a&tempf=10");
  await waiting.stop();

  const relay = await rig.relay({ kafka, dataDir: waiting.dataDir });
  await delivered(relay, 11);
  expect((await kcat("narrow")).map(({ values }) => values.tempf)).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
  expect((await relay.status()).sinks).toMatchObject([
    { backlog: 0, setAside: 1, setAsideCause: expect.stringMatching(/Raise the topic's max\.message\.bytes/) },
  ]);
  expect(JSON.parse(await relay.text("/set-aside.jsonl")).reading.values).toEqual({ tempf: 99 });
});

it("delivers a backlog in order after the broker is killed, past a listed broker that is down", async () => {
  const relay = await rig.relay({
    kafka: { brokers: [`127.0.0.1:${await freePort()}`, broker.plain], topic: "outage" },
  });
  await relay.upload("ID=a&tempf=0");
  await delivered(relay, 1);
  await broker.stop();
  for (let n = 1; n < 200; n++) await relay.upload(`ID=a&tempf=${n}`);
  await problemOf(relay);
  await broker.start();
  await delivered(relay, 200);
  const arrived = new Set((await kcat("outage")).map(({ values }) => values.tempf));
  expect([...arrived]).toEqual(Array.from({ length: 200 }, (_, n) => n));
});
