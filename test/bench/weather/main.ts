// The relay beside its peers, with a real Kafka broker and a real mosquitto.
// `node test/bench/weather/main.ts mqtt history` runs just those measures.
import { startBroker } from "../../lab/peers/weather-broker.ts";
import { startMosquitto } from "../../lab/peers/weather-mosquitto.ts";
import { history } from "./history.ts";
import { kafka } from "./kafka.ts";
import { mqtt } from "./mqtt.ts";
import { rig } from "./relay.ts";
import { throughput } from "./throughput.ts";

function whenNeeded(start) {
  let started;
  return () => (started ??= start(rig));
}

const measures = { history, mqtt, throughput, kafka };
const brokers = { kafka: whenNeeded(startBroker), mosquitto: whenNeeded(startMosquitto) };
try {
  const asked = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(measures);
  if (!asked.every((name) => name in measures)) throw new Error(`Choose from: ${Object.keys(measures).join(", ")}.`);
  for (const name of asked) await measures[name](brokers);
} finally {
  await rig.clear();
}
