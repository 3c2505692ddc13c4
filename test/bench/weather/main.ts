// The relay, bundled as it is for its container, beside a bare node:http server and against a real Kafka broker.
import { readFileSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { withAdmin } from "../../../services/weather/kafka/client.ts";
import { consume } from "../../../services/weather/kafka/consumer.ts";
import { serviceContext } from "../../../stacks/docker/context.ts";
import { startBroker } from "../../lab/peers/weather-broker.ts";
import { freePort, Rig, until } from "../../services/weather/rig.ts";
import { saturate, uploadOnce } from "./load.ts";

const rig = new Rig();
const bundle = `${rig.folder()}/relay.mjs`;
const whole = (number) => Math.round(number).toLocaleString("en");
const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);
const verdict = (met) => (met ? "met" : "missed");

function startRelay(broker, topic, dataDir = rig.folder()) {
  const file = `${dataDir}/settings.json`;
  writeFileSync(file, JSON.stringify({ listen: "127.0.0.1:0", dataDir, kafka: { brokers: [broker], topic } }));
  return rig.process([bundle, file]);
}

function cpuSeconds({ pid }) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ").slice(11, 13);
  return (Number(user) + Number(system)) / 100;
}

const peakMegabytes = ({ pid }) => /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1] / 1024;

/** Kafka is down, so every upload stays on disk: the work that is measured is making it durable. */
async function throughput(nowhere) {
  row("Stations", "Connections", "node:http, uploads/s", "Relay, durable uploads/s", "Ratio", "Target 0.5");
  row("--:", "---", "--:", "--:", "--:", "---");
  const servers = [await rig.process([`${import.meta.dirname}/bare.ts`]), await startRelay(nowhere, "unused")];
  for (const keepAlive of [false, true]) {
    for (const { port } of servers) await saturate(port, { stations: 100, keepAlive, seconds: 1 });
    for (const stations of [100, 1000]) {
      const rates = [[], []];
      for (let round = 0; round < 3; round++) {
        for (const [index, { port }] of servers.entries())
          rates[index].push(await saturate(port, { stations, keepAlive, seconds: 1 }));
      }
      const [bare, relay] = rates.map((runs) => runs.sort((a, b) => a - b)[1]);
      const connections = keepAlive ? "kept alive" : "one per upload, as consoles do";
      row(
        whole(stations),
        connections,
        whole(bare),
        whole(relay),
        (relay / bare).toFixed(2),
        verdict(relay >= bare / 2),
      );
    }
  }
  for (const server of servers) await server.kill();
}

/** Each upload is timed from when it was due, so a stall counts against all that it holds up. */
async function latency(broker) {
  const [rate, warmUp, total] = [1000, 5000, 15_000];
  const relay = await startRelay(broker, "latency");
  await uploadOnce(relay.port, 0);
  await until("the topic", async () => (await relay.status()).sinks[0].delivered, 60_000);

  const stop = new AbortController();
  const delays = [];
  let start;
  const onRecord = (value) => {
    start ??= performance.now();
    const n = Number(JSON.parse(value).extra.n);
    if (n >= warmUp) delays.push(performance.now() - (start + (n * 1000) / rate));
  };
  const consuming = consume(
    { brokers: [broker] },
    { topic: "latency", fromStart: true, signal: stop.signal, onRecord },
  );
  await until("the consumer", () => start, 60_000);
  start = performance.now();
  const uploads = [];
  for (let n = 0; n < total; await sleep(1)) {
    for (; n < total && start + (n * 1000) / rate <= performance.now(); n++)
      uploads.push(uploadOnce(relay.port, n % 1000, `&n=${n}`));
  }
  await Promise.all(uploads);
  await until("the last record", () => delays.length >= total - warmUp, 60_000);
  stop.abort();
  await consuming;
  await relay.kill();
  delays.sort((a, b) => a - b);
  const [p50, p99] = [0.5, 0.99].map((share) => delays[Math.floor(delays.length * share)]);
  row(
    "Upload to Kafka consumer at 1,000/s",
    `p50 ${whole(p50)} ms, p99 ${whole(p99)} ms`,
    "p99 under 100 ms",
    verdict(p99 < 100),
  );
}

async function drain(broker, nowhere) {
  const [total, dataDir] = [1_000_000, rig.folder()];
  const filling = await startRelay(nowhere, "drain", dataDir);
  await saturate(filling.port, { stations: 1000, keepAlive: true, total });
  const { bytes } = (await filling.status()).outbox;
  await filling.kill();

  const relay = await startRelay(broker, "drain", dataDir);
  const start = performance.now();
  while ((await relay.status()).sinks[0].backlog > 0) await sleep(1000);
  const seconds = (performance.now() - start) / 1000;
  const offsets = await withAdmin({ brokers: [broker] }, (admin) => admin.fetchTopicOffsets("drain"));
  const arrived = offsets.reduce((sum, { high }) => sum + Number(high), 0);
  if (arrived < total) throw new Error(`Only ${arrived} of ${total} readings reached Kafka.`);
  const peak = peakMegabytes(relay);
  await relay.kill();
  const what = `Draining ${whole(total)} readings (${whole(bytes / 2 ** 20)} MB on disk)`;
  row(
    what,
    `${whole(peak)} MB resident at most, ${whole(total / seconds)} readings/s`,
    "under 150 MB",
    verdict(peak < 150),
  );
}

async function idle(broker) {
  const seconds = 10;
  const relay = await startRelay(broker, "idle");
  await uploadOnce(relay.port, 0);
  await until("a delivery", async () => (await relay.status()).sinks[0].delivered, 60_000);
  await sleep(2000);
  const before = cpuSeconds(relay);
  await sleep(seconds * 1000);
  const percent = ((cpuSeconds(relay) - before) / seconds) * 100;
  const warnings = relay.output().match(/warn/gi)?.length ?? 0;
  await relay.kill();
  row(
    "Idle, connected to Kafka",
    `${percent.toFixed(1)}% of a core, ${warnings} warnings`,
    "under 1%, none",
    verdict(percent < 1 && warnings === 0),
  );
}

// `node test/bench/weather/main.ts latency drain` runs just those parts.
const withBroker = { idle, latency, drain };
const parts = ["throughput", ...Object.keys(withBroker)];
const asked = process.argv.length > 2 ? process.argv.slice(2) : parts;
if (!asked.every((part) => parts.includes(part))) throw new Error(`Choose from: ${parts.join(", ")}.`);

try {
  writeFileSync(bundle, (await serviceContext("weather/relay"))["app/main.mjs"]);
  const nowhere = `127.0.0.1:${await freePort()}`;
  if (asked.includes("throughput")) await throughput(nowhere);
  const measures = asked.flatMap((part) => withBroker[part] ?? []);
  if (measures.length > 0) {
    const { plain } = await startBroker(rig);
    console.log();
    row("Measure", "Result", "Target", "Verdict");
    row("---", "---", "---", "---");
    for (const measure of measures) await measure(plain, nowhere);
  }
} finally {
  await rig.clear();
}
