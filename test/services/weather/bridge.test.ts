// Here Kafka is a list. test/lab/peers/weather-kafka.test.ts runs the bridge against a real broker.
import { afterEach, expect, it } from "vitest";
import { Bridge } from "../../../services/weather/bridge/bridge.ts";
import { Marks } from "../../../services/weather/bridge/marks.ts";
import { HubClient } from "../../../services/weather/dweet/client.ts";
import { frame } from "../../../services/weather/dweet/protocol.ts";
import { hubReader } from "../../../services/weather/dweet/settings.ts";
import { seal } from "../../../services/weather/envelope/envelope.ts";
import { Keyring } from "../../../services/weather/envelope/keyring.ts";
import { Unacceptable } from "../../../services/weather/unacceptable.ts";
import { cipher, memoryLog, Rig, until } from "./rig.ts";

const rig = new Rig();
afterEach(rig.clear);

const keyring = new Keyring(cipher);
const sealed = (tempf) => seal("gcm", JSON.stringify({ tempf }), keyring);
const range = (length) => Array.from({ length }, (_, index) => index);

function topic() {
  const list = { values: [], down: false, open: async () => {}, close() {} };
  list.send = async (records) => {
    if (list.down) throw new Error("Kafka is down.");
    if (records.some(({ value }) => value.length > 1500)) throw new Unacceptable("It is too large.");
    list.values.push(...records.map(({ key, value }) => ({ key, ...JSON.parse(value) })));
  };
  return list;
}

function pipeline(hub, settings = {}) {
  const topics = { readings: topic(), deadLetters: topic() };
  const marks = new Marks(`${rig.folder()}/marks.db`);
  const client = new HubClient({ hub });
  rig.defer(() => [marks.close(), client.close()]);
  return {
    ...topics,
    post: (content, thing = "croft-weather") => client.post(thing, content),
    start() {
      const bridge = new Bridge(hubReader.parse({ hub, ...cipher, ...settings }), topics, marks, memoryLog().log);
      return { status: () => bridge.status(), stop: rig.defer(() => bridge.stop()) };
    },
    async temperatures(count) {
      await until(`${count} readings`, () => topics.readings.values.length >= count);
      return topics.readings.values.map(({ values }) => values.tempf);
    },
  };
}

it("carries a relay's readings from many things, keyed by station, through a hub that sees none of them", async () => {
  const hub = await rig.hub({ key: "lock" });
  const relay = await rig.relay({ dweet: { hub: hub.url, key: "lock", thing: "site-{station}", ...cipher } });
  const route = pipeline(hub.url, { key: "lock", things: ["site-a", "site-b"] });
  route.start();
  for (const n of range(20)) await relay.upload(`ID=${"ab"[n % 2]}&PASSWORD=p&tempf=${n}`);
  await route.temperatures(20);
  const ofB = route.readings.values.filter(({ key }) => key === "b").map(({ values }) => values.tempf);
  expect(ofB).toEqual(range(20).filter((n) => n % 2));
  expect(await hub.text("/get/dweets/for/site-a?key=lock")).not.toContain("tempf");
});

it("catches up over several pages after its own break, the hub's and Kafka's, with no repeats", async () => {
  const hub = await rig.hub();
  const route = pipeline(hub.url);
  const first = route.start();
  await route.post(sealed(0));
  await route.temperatures(1);
  await first.stop();
  for (let n = 1; n < 520; n++) await route.post(sealed(n));

  route.readings.down = true;
  const second = route.start();
  await until("Kafka to fail", () => second.status().kafka.problem);
  route.readings.down = false;
  await route.temperatures(520);
  await hub.stop();
  await until("the hub to be missed", () => second.status().things[0].problem);
  await rig.hub({ listen: `127.0.0.1:${hub.port}`, dataDir: hub.dataDir });
  await route.post(sealed(520));
  expect(await route.temperatures(521)).toEqual(range(521));
  expect(second.status().things).toMatchObject([{ gaps: 0, readings: 520 }]);
});

it("counts a break that outlasted the history", async () => {
  const route = pipeline((await rig.hub({ history: 2 })).url);
  await route.post(sealed(0));
  const first = route.start();
  await route.temperatures(1);
  await first.stop();
  for (const n of [1, 2, 3]) await route.post(sealed(n));
  const second = route.start();
  expect(await route.temperatures(3)).toEqual([0, 2, 3]);
  expect(second.status().things).toMatchObject([{ gaps: 1 }]);
});

it("sends what it cannot read to the dead-letter topic, and goes on", async () => {
  const route = pipeline((await rig.hub()).url);
  const [weak, forged] = [seal("cbc", '{"tempf":"1"}', keyring), { ...sealed(2), data: "AAAA" }];
  for (const content of [weak, forged, { tempf: 3, PASSWORD: "p" }, sealed(4)]) await route.post(content);
  route.start();
  expect(await route.temperatures(1)).toEqual([4]);
  await until("the dead letters", () => route.deadLetters.values.length === 3);
  expect(route.deadLetters.values.map(({ cause, content }) => [cause, content])).toEqual([
    [expect.stringMatching(/not accepted/), weak],
    [expect.stringMatching(/does not decrypt/), forged],
    [expect.stringMatching(/not in an envelope/), { tempf: 3 }],
  ]);
});

it("polls a hub that has no listen, no paging and no transactions", async () => {
  const history = [];
  const add = (n) => history.unshift({ thing: "croft-weather", created: "2026-01-01T00:00:00Z", content: sealed(n) });
  const hub = await rig.server(({ pathname }, response) => {
    if (pathname.startsWith("/listen")) response.writeHead(404).end("Not found");
    else response.end(JSON.stringify({ this: "succeeded", with: history }));
  });
  const route = pipeline(hub.url);
  add(0);
  route.start();
  await route.temperatures(1);
  add(1);
  add(2);
  expect(await route.temperatures(3)).toEqual([0, 1, 2]);
});

it("misses nothing that is posted while a slow hub opens its stream", async () => {
  const history = [];
  const add = (n) => history.unshift({ thing: "croft-weather", created: "2026-01-01T00:00:00Z", content: sealed(n) });
  let [stream, reads] = [undefined, 0];
  const hub = await rig.server(({ pathname }, response) => {
    if (pathname.startsWith("/listen")) stream = response;
    else response.end(JSON.stringify({ this: "succeeded", with: history }), () => reads++);
  });
  const route = pipeline(hub.url);
  route.start();
  await until("the history to be read", () => stream && reads);
  add(0);
  add(1);
  stream.write(frame(JSON.stringify(history[0])));
  await until("the last reading", () => route.readings.values.at(-1)?.values.tempf === 1);
  expect(await route.temperatures(1)).toEqual([0, 1]);
});

it("is not held up by a station whose name means something in a URL", async () => {
  const hub = await rig.hub();
  const relay = await rig.relay({ dweet: { hub: hub.url, thing: "{station}", ...cipher } });
  const names = [".", "..", "../a", "a?b#c", "%2e%2e", "a\\b"];
  for (const name of names) await relay.upload(`ID=${encodeURIComponent(name)}&tempf=1`);
  await until("every delivery", async () => (await relay.status()).sinks[0].delivered === names.length);
  expect((await hub.status()).dweets).toBe(names.length);
});

it("sends smaller batches to a hub that refuses large ones", async () => {
  let open = false;
  const hub = await rig.server((_, response, request) => {
    const failure = open ? Number(request.headers["content-length"]) > 2000 && 413 : 503;
    response.end(JSON.stringify(failure ? { this: "failed", with: failure } : { this: "succeeded" }));
  });
  const relay = await rig.relay({ dweet: { hub: hub.url, ...cipher } });
  await Promise.all(range(8).map((n) => relay.upload(`ID=a&tempf=${n}`)));
  open = true;
  await until("the backlog to go", async () => (await relay.status()).sinks[0].backlog === 0);
  expect((await relay.status()).sinks).toMatchObject([{ delivered: 8, problem: null }]);
});

it("goes on past a reading that Kafka can never take, and leaves a dead letter for it", async () => {
  const route = pipeline((await rig.hub()).url);
  await route.post(sealed(1));
  await route.post(seal("gcm", JSON.stringify({ tempf: 2, note: "x".repeat(3000) }), keyring));
  await route.post(sealed(3));
  route.start();
  expect(await route.temperatures(2)).toEqual([1, 3]);
  await until("the dead letter", () => route.deadLetters.values.length > 0);
  expect(route.deadLetters.values).toMatchObject([{ cause: "It is too large.", content: "(too large to keep)" }]);
});
