import { setFlagsFromString } from "node:v8";
import type { Log } from "../../runtime/log.ts";
import type { Running, Service } from "../../runtime/service.ts";
import { type Endpoint, formatEndpoint, parseEndpoint } from "../../runtime/settings.ts";
import { capturedNames } from "../capture/settings.ts";
import { startForwarding } from "../forward/forwarding.ts";
import { MqttSink } from "../mqtt/sink.ts";
import { sensorValues } from "../reading/sensors.ts";
import { dataFile } from "../store/database.ts";
import { AcuriteHubs, acuriteReply } from "../upload/acurite.ts";
import { Refusal } from "../upload/refusal.ts";
import type { Request } from "../upload/request.ts";
import { readUpload } from "../upload/upload.ts";
import { admission } from "./admission.ts";
import { Courier } from "./courier.ts";
import { dweetSink } from "./dweet-sink.ts";
import { kafkaSink } from "./kafka-sink.ts";
import { Listener } from "./listener.ts";
import { relayMetrics } from "./metrics.ts";
import { Refusals } from "./refusals.ts";
import { type RelaySettings, relaySettings } from "./settings.ts";
import { type RelayStatus, stationStatus } from "./status.ts";
import { openStores } from "./stores.ts";
import { tlsOptions } from "./tls.ts";
import { createWeb, isForWeb } from "./web.ts";

export interface Addresses {
  readonly address: Endpoint;
  readonly tlsAddress: Endpoint | undefined;
  readonly captureAddress: Endpoint | undefined;
}

async function openPorts(listener: Listener, settings: RelaySettings, log: Log): Promise<Addresses> {
  const { tls, captureListen, dataDir } = settings;
  const names = capturedNames(settings);
  const main = parseEndpoint(settings.listen);
  const captured = captureListen === undefined ? { ...main, port: 80 } : parseEndpoint(captureListen);
  const needsOwnPort = names.length > 0 && (captureListen !== undefined || main.port !== 80);
  const secure = tls && (await tlsOptions(tls, dataFile("relay", dataDir, "tls.pem"), names, log));
  return {
    tlsAddress: tls && (await listener.listen(parseEndpoint(tls.publish), secure)),
    captureAddress: needsOwnPort ? await listener.listen(captured) : undefined,
    // Last, so that a relay which answers its health check has all its ports.
    address: await listener.listen(main),
  };
}

export async function startRelay(settings: RelaySettings, log: Log): Promise<Running & Addresses> {
  const { kafka, dweet, timeZone } = settings;
  const rules = {
    windUnit: settings.metricWindUnit,
    admit: admission(settings),
    stations: new Map(Object.entries(settings.stations ?? {})),
    hubs: new AcuriteHubs(),
  };
  const mqtt = settings.mqtt && new MqttSink(settings.mqtt, log);
  const sinks = [kafka && kafkaSink(kafka), dweet && dweetSink(dweet), mqtt].filter((sink) => sink !== undefined);
  const { forwarders, receivers } = startForwarding(settings, log);
  const fromMemory = [...forwarders, ...receivers];
  const stores = openStores(
    settings,
    sinks.map(({ name }) => name),
    log,
  );
  const { outbox, aside, history, board } = stores;
  mqtt?.recall(board.stations().map(({ latest }) => latest));
  const deliverers = [...sinks.map((sink) => new Courier(sink, outbox, aside, log)), ...fromMemory];
  const refusals = new Refusals(log);
  let accepted = 0;

  async function upload(request: Request): Promise<string | undefined> {
    if (receivers.some((receiver) => receiver.hasSent(request))) {
      throw new Refusal("loop", 'This relay passed the upload on, and it has come back. Correct "passOn".');
    }
    const received = readUpload(request, Date.now(), rules);
    const { reading } = received;
    await outbox.add(reading);
    accepted++;
    board.record(reading);
    history.record(reading.station, Date.parse(reading.observedAt), sensorValues(reading));
    for (const deliverer of fromMemory) deliverer.offer(received);
    return reading.dialect === "acurite" ? acuriteReply(request.method, Date.now(), timeZone) : undefined;
  }

  function status(): RelayStatus {
    const problem = outbox.full()?.message ?? null;
    const { readings, bytes, limitBytes } = outbox;
    return {
      stations: board.stations().map((seen) => stationStatus(seen, Date.now())),
      sinks: deliverers.map((deliverer) => deliverer.status()),
      outbox: { readings, bytes, limitBytes, full: problem !== null, problem },
      notices: [...stores.losses, history.problem].filter((notice) => notice !== undefined),
      accepted,
      refusals: { counts: refusals.counts, recent: refusals.recent },
    };
  }

  const notReady = (): string | undefined => outbox.full()?.message;
  const web = createWeb({ metrics: relayMetrics(status), notReady, status, history, aside, timeZone });
  const listener = new Listener({ web, isForWeb, upload, refused: (refusal, from) => refusals.record(refusal, from) });

  async function stop(): Promise<void> {
    await listener.close();
    await Promise.all(deliverers.map((deliverer) => deliverer.stop()));
    stores.close();
  }

  try {
    const addresses = await openPorts(listener, settings, log);
    const shown = Object.entries(addresses).flatMap(([name, address]) =>
      address ? [[name, formatEndpoint(address)]] : [],
    );
    const names = deliverers.map((deliverer) => deliverer.status().name);
    log.info(
      { ...Object.fromEntries(shown), sinks: names, outbox: outbox.file, waiting: outbox.readings },
      "listening",
    );
    return { ...addresses, stop };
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
