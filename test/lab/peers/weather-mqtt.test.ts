import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { afterEach, expect, it, vi } from "vitest";
import { $ } from "zx";
import { ensurePackages } from "../../../lab/packages.ts";
import { freePort, loopbackCertificate, Rig, until } from "../../services/weather/rig.ts";
import { steadyUploads } from "./weather-load.ts";
import { startMosquitto } from "./weather-mosquitto.ts";

const rig = new Rig();
afterEach(rig.clear);

const sink = async (relay) => (await relay.status()).sinks[0];
const delivered = (relay, count) => until(`${count} deliveries`, async () => (await sink(relay)).delivered === count);
const payloads = (messages, topic) => messages.filter((each) => each.topic === topic).map(({ payload }) => payload);
const becomes = (messages, topic, payload) =>
  until(`${topic} to be ${payload}`, () => payloads(messages, topic).at(-1) === payload);

it("mosquitto_sub gets every reading, in order, while mosquitto is restarted under load", async () => {
  const broker = await startMosquitto(rig, { options: ["persistence true", "max_queued_messages 0"] });
  const messages = await broker.subscribe("croft/weather/+/state", ["--disable-clean-session", "--id", "witness"]);
  const relay = await rig.relay({ mqtt: { url: broker.url } });
  const load = steadyUploads(rig, relay, 20);
  for (const _ of [1, 2, 3]) {
    await load.more(800);
    await Promise.all([broker.stop(), load.more(200)]);
    await broker.start();
  }
  await load.more(400);
  const acknowledged = await load.stop();

  const total = Object.values(acknowledged).flat().length;
  const arrived = () => load.firstCopies(messages.map(({ payload }) => JSON.parse(payload)));
  await until("every reading", () => Object.values(arrived()).flat().length >= total, 120_000).catch(() => {});
  expect(arrived()).toEqual(acknowledged);
  expect((await sink(relay)).failures).toBeGreaterThanOrEqual(3);
});

it("leaves a late subscriber each sensor's discovery, and the state that it names", async () => {
  const broker = await startMosquitto(rig);
  const relay = await rig.relay({ mqtt: { url: broker.url, topic: "home/wx" } });
  await relay.upload("ID=a/%2B%23 b&PASSWORD=hunter2&dailyrainin=1&lowbatt=1");
  await delivered(relay, 1);
  const messages = await broker.subscribe("#");
  await until("the retained messages", () => messages.length === 5);

  const station = "home/wx/a%2F%2B%23 b";
  const configs = messages.filter(({ topic }) => topic.endsWith("/config"));
  const shared = {
    state_topic: `${station}/state`,
    availability: [{ topic: "home/wx/availability" }, { topic: `${station}/availability` }],
    device: { name: "a/+# b" },
  };
  const config = (pattern) => JSON.parse(configs.find(({ topic }) => pattern.test(topic)).payload);
  expect(config(/^homeassistant\/sensor\/[\w-]+\/rainTodayMm\/config$/)).toMatchObject({
    ...shared,
    ...{ device_class: "precipitation", state_class: "total_increasing", unit_of_measurement: "mm" },
  });
  expect(config(/^homeassistant\/binary_sensor\//)).toMatchObject({ ...shared, device_class: "battery" });
  expect(shared.availability.flatMap(({ topic }) => payloads(messages, topic))).toEqual(["online", "online"]);
  expect(JSON.parse(payloads(messages, shared.state_topic)[0]).metric.rainTodayMm).toBe(25.4);
  expect(JSON.stringify(messages)).not.toContain("hunter2");
});

it("makes a silent station unavailable, and all of them once the relay has gone", async () => {
  const broker = await startMosquitto(rig);
  const messages = await broker.subscribe("#");
  const relay = await rig.relay({ mqtt: { url: broker.url, silentSeconds: 2, homeAssistant: false } });
  await becomes(messages, "croft/weather/availability", "online");
  const heard = () => payloads(messages, "croft/weather/a/availability");
  for (const changes of [2, 4]) {
    await relay.upload("ID=a&tempf=50");
    await until("it to come and go", () => heard().length === changes);
  }
  expect(heard()).toEqual(["online", "offline", "online", "offline"]);
  await relay.stop();
  await becomes(messages, "croft/weather/availability", "offline");
  expect(messages.filter(({ topic }) => !topic.startsWith("croft/"))).toEqual([]);
});

it("keeps a station unavailable while an old backlog is replayed", async () => {
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() - 86_400_000 });
  const before = await rig.relay();
  await before.upload("ID=a&tempf=1").finally(vi.useRealTimers);
  await before.upload("ID=a&tempf=2");
  await before.stop();

  const broker = await startMosquitto(rig);
  const messages = await broker.subscribe("croft/weather/a/#");
  await rig.relay({ mqtt: { url: broker.url }, dataDir: before.dataDir });
  await until("the replay", () => messages.length === 5);
  const seen = messages.map(({ topic, payload }) =>
    topic.endsWith("state") ? JSON.parse(payload).values.tempf : payload,
  );
  expect(seen).toEqual(["online", "offline", 1, 2, "online"]);
});

it("announces its sensors again to a broker that has forgotten them", async () => {
  const broker = await startMosquitto(rig);
  const relay = await rig.relay({ mqtt: { url: broker.url } });
  await relay.upload("ID=a&humidity=50");
  await delivered(relay, 1);
  await broker.stop();
  await broker.start();
  const messages = await broker.subscribe("homeassistant/#");
  await relay.upload("ID=a&humidity=51");
  expect((await until("discovery", () => messages[0])).topic).toMatch(/\/humidity\/config$/);
});

it("signs in over TLS, and names the fix for a wrong password and an unknown authority", async () => {
  await ensurePackages({ mosquitto_passwd: "mosquitto" });
  const [folder, port] = [rig.folder(), await freePort()];
  const { files } = await loopbackCertificate(folder);
  await $({ quiet: true })`mosquitto_passwd -c -b ${folder}/passwords croft mqtt-secret`;
  const secure = [`listener ${port} 127.0.0.1`, `certfile ${files.cert}`, `keyfile ${files.key}`];
  await startMosquitto(rig, { options: [...secure, `password_file ${folder}/passwords`] });
  const mqtt = { url: `mqtts://127.0.0.1:${port}`, ca: files.cert, username: "croft", password: "mqtt-secret" };

  const relay = await rig.relay({ mqtt });
  await relay.upload("ID=a&tempf=50");
  await delivered(relay, 1);
  for (const [change, fix] of [
    [{ password: "mistaken" }, /Check the user and password/],
    [{ ca: undefined }, /Name the authority/],
    [{ url: `mqtt://127.0.0.1:${port}` }, /wants TLS/],
  ]) {
    const failing = await rig.relay({ mqtt: { ...mqtt, ...change } });
    expect(await until("a failure", async () => (await sink(failing)).problem)).toMatch(fix);
    expect(JSON.stringify(failing.lines)).not.toMatch(/mistaken|mqtt-secret/);
  }
});

it("sets aside a reading that is too large or whose topic is forbidden, and goes on", async () => {
  const acl = `${rig.folder()}/acl`;
  writeFileSync(acl, "topic deny croft/weather/barred/#\ntopic readwrite #\n");
  const broker = await startMosquitto(rig, { options: ["max_packet_size 2000", `acl_file ${acl}`] });
  const messages = await broker.subscribe("croft/weather/+/state");
  const relay = await rig.relay({ mqtt: { url: broker.url } });
  for (const query of [`ID=a&tempf=1&note=${"x".repeat(3000)}`, "ID=barred&tempf=2", "ID=a&tempf=3"]) {
    await relay.upload(query);
  }
  await delivered(relay, 1);
  expect(JSON.parse((await until("the third", () => messages[0])).payload).values).toEqual({ tempf: 3 });
  const causes = (await relay.text("/set-aside.jsonl"))
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line).cause);
  expect(causes).toEqual([
    expect.stringMatching(/limit of 2000 bytes/),
    expect.stringMatching(/Let this user publish/),
  ]);
});

it("falls back to MQTT 3.1.1, and sets aside a reading at which the broker keeps closing the connection", async () => {
  const broker = await startMosquitto(rig, { options: ["max_packet_size 2000"] });
  const messages = await broker.subscribe("croft/weather/+/state");
  // It answers MQTT 5 as an old broker does, and leaves all else to mosquitto.
  const old = createServer((client) =>
    client.on("error", client.destroy).once("data", (hello) => {
      if (hello.includes("MQTT\x05")) return client.end(Buffer.from([0x20, 2, 0, 1]));
      const server = connect(broker.port, "127.0.0.1").on("error", () => client.destroy());
      server.write(hello);
      client.pipe(server).pipe(client);
    }),
  );
  await once(old.listen(0, "127.0.0.1"), "listening");
  rig.defer(() => old.close());

  const relay = await rig.relay({ mqtt: { url: `mqtt://127.0.0.1:${old.address().port}` } });
  for (const fields of ["tempf=1", `tempf=2&note=${"x".repeat(3000)}`, "tempf=3"]) await relay.upload(`ID=a&${fields}`);
  const arrived = () => [...new Set(messages.map(({ payload }) => JSON.parse(payload).values.tempf))];
  await until("the third", () => arrived().includes(3), 60_000);
  expect([arrived(), (await sink(relay)).setAside]).toEqual([[1, 3], 1]);
});
