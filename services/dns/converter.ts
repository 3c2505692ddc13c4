import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { listen } from "../runtime/listen.ts";
import type { Log } from "../runtime/log.ts";
import { answerMonitoring } from "../runtime/monitoring.ts";
import type { Running } from "../runtime/service.ts";
import { type Endpoint, formatEndpoint, parseEndpoint } from "../runtime/settings.ts";
import { Listeners } from "./listeners/listeners.ts";
import { type DnsStatus, monitor } from "./monitor.ts";
import { Resolver } from "./resolver.ts";
import type { DnsSettings } from "./settings.ts";
import { Controller } from "./tor/controller.ts";
import { Rotation } from "./tor/rotation.ts";
import { Upstreams } from "./upstream/upstreams.ts";

export interface Converter extends Running {
  readonly addresses: readonly Endpoint[];
  readonly monitorAddress: Endpoint | undefined;
  status(): DnsStatus;
  rotate(): Promise<void>;
}

/** By then a client has given up on its query anyway. */
const drainMs = 5000;

async function until(done: () => boolean, limitMs: number): Promise<void> {
  const deadline = performance.now() + limitMs;
  do await sleep(5);
  while (!done() && performance.now() < deadline);
}

/** Left alone, V8 answers a burst of misses with a heap several times the size of the cache. */
function keepHeapSmall(): void {
  setFlagsFromString("--semi-space-growth-factor=1");
  setFlagsFromString("--heap-growing-percent=20");
}

/** Resolves once it listens, whether or not an upstream can be reached yet. */
export async function startConverter(settings: DnsSettings, log: Log): Promise<Converter> {
  const throughTor = settings.socks !== undefined;
  if (settings.control && !throughTor) {
    throw new Error("control is set but socks is not, so queries would bypass Tor. Set socks, or remove control.");
  }
  keepHeapSmall();
  const upstreams = new Upstreams(settings, log);
  const resolver = new Resolver(settings, upstreams, log);
  const listeners = new Listeners(resolver, settings.limits);
  const controller = settings.control && new Controller(settings.control, log);
  const rotation = new Rotation(upstreams, controller, log);
  const monitored = monitor({ resolver, upstreams, listeners, rotation, controller, throughTor });
  const web = createServer((request, response) => {
    if (!answerMonitoring(monitored, request, response)) response.writeHead(404).end();
  });
  web.maxConnections = 64;

  const stop = async (): Promise<void> => {
    web.close().closeAllConnections();
    rotation.stop();
    controller?.stop();
    listeners.drain();
    await until(() => resolver.waiting === 0, drainMs);
    // Whatever still waits now gets a stale answer or SERVFAIL, before the sockets close.
    upstreams.stop();
    await until(() => resolver.waiting === 0 && listeners.tcpClients.size === 0, drainMs / 5);
    listeners.close();
    resolver.cache.clear();
  };

  let monitorAddress: Endpoint | undefined;
  try {
    for (const address of settings.listen) await listeners.add(parseEndpoint(address));
    if (settings.monitor !== undefined) monitorAddress = await listen(web, parseEndpoint(settings.monitor));
  } catch (error) {
    await stop();
    throw error;
  }
  upstreams.start();
  controller?.start();
  if (throughTor) rotation.schedule(settings.rotateSeconds);

  const { addresses } = listeners;
  const where = { listen: addresses.map(formatEndpoint), monitor: monitorAddress && formatEndpoint(monitorAddress) };
  log.info({ ...where, upstreams: upstreams.pools.map((pool) => pool.label), socks: settings.socks }, "listening");
  return { addresses, monitorAddress, status: monitored.status, rotate: () => rotation.rotate(), stop };
}
