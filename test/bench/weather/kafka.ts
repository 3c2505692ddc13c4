// The relay against a real Kafka broker: at rest, at a steady rate, and with a large backlog.
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { withAdmin } from "../../../services/weather/kafka/client.ts";
import { consume } from "../../../services/weather/kafka/consumer.ts";
import { freePort, until } from "../../services/weather/rig.ts";
import { saturate, uploadOnce } from "./load.ts";
import { heading, peakMegabytes, percentile, rig, row, startRelay, whole } from "./relay.ts";

const producing = (broker, topic) => ({ kafka: { brokers: [broker], topic } });

function cpuSeconds({ pid }) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ").slice(11, 13);
  return (Number(user) + Number(system)) / 100;
}

/** Each upload is timed from when it was due, so a stall counts against all that it holds up. */
async function latency(broker) {
  const [rate, warmUp, total] = [1000, 5000, 15_000];
  const relay = await startRelay(producing(broker, "latency"));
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
  const [p50, p99] = [0.5, 0.99].map((share) => percentile(delays, share));
  row("Upload to Kafka consumer at 1,000/s", `p50 ${whole(p50)} ms, p99 ${whole(p99)} ms`);
}

async function drain(broker) {
  const [total, dataDir] = [1_000_000, rig.folder()];
  const filling = await startRelay(producing(`127.0.0.1:${await freePort()}`, "drain"), dataDir);
  await saturate(filling.port, { stations: 1000, keepAlive: true, total });
  const { bytes } = (await filling.status()).outbox;
  await filling.kill();

  const relay = await startRelay(producing(broker, "drain"), dataDir);
  const start = performance.now();
  while ((await relay.status()).sinks[0].backlog > 0) await sleep(1000);
  const seconds = (performance.now() - start) / 1000;
  const offsets = await withAdmin({ brokers: [broker] }, (admin) => admin.fetchTopicOffsets("drain"));
  const arrived = offsets.reduce((sum, { high }) => sum + Number(high), 0);
  if (arrived < total) throw new Error(`Only ${arrived} of ${total} readings reached Kafka.`);
  const peak = peakMegabytes(relay);
  await relay.kill();
  const what = `Draining ${whole(total)} readings (${whole(bytes / 2 ** 20)} MB on disk)`;
  row(what, `${whole(peak)} MB resident at most, ${whole(total / seconds)} readings/s`);
}

async function idle(broker) {
  const seconds = 10;
  const relay = await startRelay(producing(broker, "idle"));
  await uploadOnce(relay.port, 0);
  await until("a delivery", async () => (await relay.status()).sinks[0].delivered, 60_000);
  await sleep(2000);
  const before = cpuSeconds(relay);
  await sleep(seconds * 1000);
  const percent = ((cpuSeconds(relay) - before) / seconds) * 100;
  const warnings = relay.output().match(/warn/gi)?.length ?? 0;
  await relay.kill();
  row("Idle, connected to Kafka", `${percent.toFixed(1)}% of a core, ${warnings} warnings`);
}

export async function kafka(brokers) {
  const { plain } = await brokers.kafka();
  heading("Measure", "Result");
  for (const measure of [idle, latency, drain]) await measure(plain);
}
