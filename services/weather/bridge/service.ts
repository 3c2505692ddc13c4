import { createServer } from "node:http";
import { listen } from "../../runtime/listen.ts";
import type { Log } from "../../runtime/log.ts";
import { metricsRegistry, type Series } from "../../runtime/metrics.ts";
import { answerMonitoring, type Monitored } from "../../runtime/monitoring.ts";
import type { Running, Service } from "../../runtime/service.ts";
import { type Endpoint, formatEndpoint, parseEndpoint } from "../../runtime/settings.ts";
import { createProducer } from "../kafka/producer.ts";
import { dataFile, openOrReplace } from "../store/database.ts";
import { Bridge, type BridgeStatus, type ThingStatus } from "./bridge.ts";
import { Marks } from "./marks.ts";
import { type BridgeSettings, bridgeSettings } from "./settings.ts";

const perThing = (help: string, value: (thing: ThingStatus) => number): Series<BridgeStatus> => ({
  help,
  labels: ["thing"],
  samples: ({ things }) => things.map((thing) => [value(thing), { thing: thing.name }]),
});

function monitor(status: () => BridgeStatus): Monitored {
  return {
    status,
    notReady: () => {
      const { kafka, things } = status();
      return [kafka, ...things].find(({ problem }) => problem !== null)?.problem ?? undefined;
    },
    metrics: metricsRegistry<BridgeStatus>("croft_bridge", status, {
      readings_total: perThing("Readings that were produced to Kafka", (thing) => thing.readings),
      dead_letters_total: perThing("Dweets that could not be read", (thing) => thing.deadLetters),
      gaps_total: perThing("Breaks that outlasted the hub's history", (thing) => thing.gaps),
      hub_up: perThing("1 unless the last call to the hub failed", (thing) => Number(thing.problem === null)),
      kafka_up: {
        help: "1 unless the last call to Kafka failed",
        samples: ({ kafka }) => [[Number(kafka.problem === null)]],
      },
    }),
  };
}

export async function startBridge(settings: BridgeSettings, log: Log): Promise<Running & { address: Endpoint }> {
  const { kafka, dweet, deadLetterTopic = `${kafka.topic}_dead` } = settings;
  const topics = { readings: createProducer(kafka), deadLetters: createProducer({ ...kafka, topic: deadLetterTopic }) };
  const marks = openOrReplace(
    dataFile("bridge", settings.dataDir, "marks.db"),
    (file) => new Marks(file),
    (damage) => log.error(`${damage} The bridge has lost its place, and sends the hub's history again.`),
  );
  const bridge = new Bridge(dweet, topics, marks, log);
  const monitored = monitor(() => bridge.status());
  const server = createServer((request, response) => {
    if (!answerMonitoring(monitored, request, response)) response.writeHead(404).end();
  });

  async function stop(): Promise<void> {
    server.close().closeAllConnections();
    await bridge.stop();
    marks.close();
  }

  try {
    const address = await listen(server, parseEndpoint(settings.monitor));
    log.info({ address: formatEndpoint(address), things: dweet.things.length, topic: kafka.topic }, "listening");
    return { address, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

export const bridgeService: Service<BridgeSettings> = { name: "bridge", settings: bridgeSettings, start: startBridge };
