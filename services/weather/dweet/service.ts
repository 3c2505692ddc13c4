import { createServer } from "node:http";
import { listen } from "../../runtime/listen.ts";
import type { Log } from "../../runtime/log.ts";
import { metricsRegistry } from "../../runtime/metrics.ts";
import { answerMonitoring, type Monitored } from "../../runtime/monitoring.ts";
import type { Running, Service } from "../../runtime/service.ts";
import { type Endpoint, formatEndpoint, parseEndpoint } from "../../runtime/settings.ts";
import { dataFile } from "../store/database.ts";
import { History } from "./history.ts";
import { Hub, type HubStatus } from "./hub.ts";
import { type DweetSettings, dweetSettings } from "./settings.ts";

export async function startHub(settings: DweetSettings, log: Log): Promise<Running & { address: Endpoint }> {
  const file = dataFile("dweet", settings.dataDir, "history.db");
  const history = new History(file, { perThing: settings.history, bytes: settings.historyMegabytes * 2 ** 20 });
  const hub = new Hub(history, settings, log);
  const status = (): HubStatus => hub.status();
  const monitored: Monitored = {
    status,
    notReady: () => (history.diskIsFull ? "The history's disk is full. Free some space on it." : undefined),
    metrics: metricsRegistry<HubStatus>("croft_dweet", status, {
      dweets_total: { help: "Dweets that were stored", samples: ({ dweets }) => [[dweets]] },
      refused_total: { help: "Requests that were refused", samples: ({ refused }) => [[refused]] },
      listeners: { help: "Open listen streams", samples: ({ listeners }) => [[listeners]] },
      history_bytes: { help: "The size of the history", samples: ({ historyBytes }) => [[historyBytes]] },
    }),
  };
  const server = createServer(
    { requestTimeout: 30_000, keepAlive: true, keepAliveInitialDelay: 60_000 },
    (request, response) => {
      if (!answerMonitoring(monitored, request, response)) void hub.answer(request, response);
    },
  );
  server.maxConnections = 10_000;

  async function stop(): Promise<void> {
    server.close();
    hub.endStreams();
    history.flush();
    // A turn of the loop lets the dweets that were in hand be answered.
    await new Promise(setImmediate);
    server.closeAllConnections();
    history.close();
  }

  try {
    const address = await listen(server, parseEndpoint(settings.listen));
    log.info({ address: formatEndpoint(address), history: file }, "listening");
    return { address, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

export const dweetService: Service<DweetSettings> = { name: "dweet", settings: dweetSettings, start: startHub };
