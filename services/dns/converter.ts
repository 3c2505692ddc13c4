import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { listen } from "../runtime/listen.ts";
import type { Log } from "../runtime/log.ts";
import type { Running } from "../runtime/service.ts";
import { type Endpoint, formatEndpoint, parseEndpoint } from "../runtime/settings.ts";
import { Blocking } from "./block/blocking.ts";
import { obey } from "./control/commands.ts";
import { serveControl } from "./control/server.ts";
import { Listeners } from "./listeners/listeners.ts";
import type { DnsStatus } from "./monitor/status.ts";
import { Monitor } from "./monitor.ts";
import { Resolver } from "./resolver.ts";
import { Responder } from "./responder.ts";
import type { DnsSettings } from "./settings.ts";
import { Store } from "./store/store.ts";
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
/** For this long at most, a converter that is stopping takes no queries and yet keeps its successor from the port. */
const lastCallMs = 300;

/** Resolves to whether `done` came true in time. */
async function until(done: () => boolean, limitMs: number): Promise<boolean> {
  const deadline = performance.now() + limitMs;
  do await sleep(5);
  while (!done() && performance.now() < deadline);
  return done();
}

/** Left alone, V8 answers a burst of misses with a heap several times the size of the cache. */
function keepHeapSmall(): void {
  setFlagsFromString("--semi-space-growth-factor=1");
  setFlagsFromString("--heap-growing-percent=20");
}

/** Resolves once it listens and has read what is on disk, whether or not an upstream can be reached yet. */
export async function startConverter(settings: DnsSettings, log: Log): Promise<Converter> {
  const { dataDir, logNames } = settings;
  const throughTor = settings.socks !== undefined;
  if (settings.control && !throughTor) {
    throw new Error("control is set but socks is not, so queries would bypass Tor. Set socks, or remove control.");
  }
  keepHeapSmall();
  const upstreams = new Upstreams(settings, log);
  const blocking = new Blocking(settings, log);
  const resolver = new Resolver(settings, upstreams, blocking, log);
  const { clients, fetcher } = resolver;
  const responder = new Responder(resolver, logNames, log);
  const listeners = new Listeners(responder, settings.limits);
  const controller = settings.control && new Controller(settings.control, log);
  const rotation = new Rotation(upstreams, controller, log);
  const parts = { resolver, responder, blocking, upstreams, listeners, rotation, controller, throughTor };
  const monitor = new Monitor(parts, logNames);
  const store =
    dataDir === undefined
      ? undefined
      : new Store(dataDir, settings, { cache: fetcher.cache, history: monitor.history }, log);
  let closeControl: (() => void) | undefined;

  const stop = async (): Promise<void> => {
    for (const part of [monitor, rotation, controller, blocking, fetcher.cache]) part?.stop();
    // It serves on while the queries in hand finish, so that a slow one does not leave the LAN without answers.
    let finished = false;
    void fetcher.settled().then(() => (finished = true));
    const drained = await until(() => finished || clients.waiting === 0, drainMs);
    listeners.drain();
    const saved = store?.close();
    // Those that are overdue get a stale answer or SERVFAIL. Later ones get nothing, and so ask the successor.
    if (!drained) upstreams.stop();
    await until(() => clients.waiting === 0 && listeners.tcpClients.size === 0, lastCallMs);
    listeners.close();
    upstreams.stop();
    await saved;
    closeControl?.();
  };

  const opened = Promise.withResolvers<void>();
  resolver.holdUntil(opened.promise);
  try {
    for (const address of settings.listen) await listeners.add(parseEndpoint(address));
    const monitorAddress =
      settings.monitor === undefined ? undefined : await listen(monitor.server, parseEndpoint(settings.monitor));
    if (store && dataDir)
      closeControl = await serveControl(dataDir, (request) => obey({ ...parts, store }, request), log);
    upstreams.start();
    controller?.start();
    if (throughTor) rotation.schedule(settings.rotateSeconds);

    const { addresses } = listeners;
    const where = { listen: addresses.map(formatEndpoint), monitor: monitorAddress && formatEndpoint(monitorAddress) };
    log.info({ ...where, upstreams: upstreams.pools.map((pool) => pool.label), socks: settings.socks }, "listening");
    await store?.open();
    await blocking.open();
    opened.resolve();
    return { addresses, monitorAddress, status: () => monitor.status(), rotate: () => rotation.rotate(), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
