import { setFlagsFromString } from "node:v8";
import { listen } from "../../runtime/listen.ts";
import type { Log } from "../../runtime/log.ts";
import type { Running, Service } from "../../runtime/service.ts";
import { type Endpoint, formatEndpoint, parseEndpoint } from "../../runtime/settings.ts";
import { dataFile } from "../store/database.ts";
import type { Request } from "../upload/request.ts";
import { readUpload } from "../upload/upload.ts";
import { admission } from "./admission.ts";
import { Board } from "./board.ts";
import { Courier } from "./courier.ts";
import { dweetSink } from "./dweet-sink.ts";
import { kafkaSink } from "./kafka-sink.ts";
import { Listener } from "./listener.ts";
import { relayMetrics } from "./metrics.ts";
import { Outbox } from "./outbox.ts";
import { Refusals } from "./refusals.ts";
import { type RelaySettings, relaySettings } from "./settings.ts";
import { type RelayStatus, stationStatus } from "./status.ts";
import { createWeb, isForWeb } from "./web.ts";
import { Wunderground } from "./wunderground.ts";

export async function startRelay(settings: RelaySettings, log: Log): Promise<Running & { address: Endpoint }> {
  const { dataDir, kafka, dweet, wunderground } = settings;
  const rules = { windUnit: settings.metricWindUnit, admit: admission(settings) };
  const sinks = [kafka && kafkaSink(kafka), dweet && dweetSink(dweet)].filter((sink) => sink !== undefined);
  const forwarder = wunderground?.enabled ? new Wunderground(wunderground, settings.stations, log) : undefined;
  const file = dataFile("relay", dataDir, "outbox.db");
  const limitBytes = settings.outboxMegabytes * 2 ** 20;
  const outbox = new Outbox({ file, limitBytes, sinks: sinks.map(({ name }) => name), log });
  const board = new Board(dataFile("relay", dataDir, "board.db"), log);
  const refusals = new Refusals(log);
  const deliverers = [...sinks.map((sink) => new Courier(sink, outbox, log)), ...(forwarder ? [forwarder] : [])];
  let accepted = 0;

  async function upload(request: Request): Promise<void> {
    const received = readUpload(request, Date.now(), rules);
    await outbox.add(received.reading);
    accepted++;
    board.record(received.reading);
    forwarder?.offer(received);
  }

  function status(): RelayStatus {
    const problem = outbox.full()?.message ?? null;
    return {
      stations: board.stations().map((seen) => stationStatus(seen, Date.now())),
      sinks: deliverers.map((deliverer) => deliverer.status()),
      outbox: { readings: outbox.readings, bytes: outbox.bytes, limitBytes, full: problem !== null, problem },
      accepted,
      refusals: { counts: refusals.counts, recent: refusals.recent },
    };
  }

  const web = createWeb({
    metrics: relayMetrics(status),
    notReady: () => outbox.full()?.message,
    status,
    lastDay: (station) => board.lastDay(station, Date.now()),
  });
  const listener = new Listener({ web, isForWeb, upload, refused: (refusal, from) => refusals.record(refusal, from) });

  async function stop(): Promise<void> {
    await listener.close();
    await Promise.all(deliverers.map((deliverer) => deliverer.stop()));
    board.close();
    outbox.close();
  }

  try {
    const address = await listen(listener.server, parseEndpoint(settings.listen));
    const names = deliverers.map((deliverer) => deliverer.status().name);
    log.info({ address: formatEndpoint(address), sinks: names, outbox: file, waiting: outbox.readings }, "listening");
    return { address, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

/**
 * The relay holds one batch at a time, but V8 sizes its heap by the rate of allocation and by the host's memory. Left
 * alone, it more than doubles the process while a backlog drains. These two flags still count once Node has started.
 */
function keepHeapSmall(): void {
  setFlagsFromString("--semi-space-growth-factor=1");
  setFlagsFromString("--heap-growing-percent=50");
}

export const relayService: Service<RelaySettings> = {
  name: "relay",
  settings: relaySettings,
  start(settings, log): Promise<Running> {
    keepHeapSmall();
    return startRelay(settings, log);
  },
};
