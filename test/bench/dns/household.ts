import { createSocket } from "node:dgram";
import { once } from "node:events";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { address, decode, query, startDoh } from "../../services/dns/rig/index.ts";
import { peers } from "./peers.ts";
import { quantile, table, target, whole } from "./report.ts";
import { spreads, startTorModel } from "./tor-model.ts";
import { makeTrace, speedUp, ttlOf } from "./trace.ts";

const households = 10;
/** A client stops waiting after this long, which is then the query's time. */
const patienceMs = 10_000;

/** dnscrypt-proxy's example file keeps every answer for 40 minutes at least, which croft does only if told to. */
const entrants = {
  croft: ["croft", {}],
  "dnscrypt-proxy": ["dnscrypt-proxy", { leastTtl: 2400 / speedUp }],
  "croft, keeping answers as long": ["croft", { more: { cache: { minSeconds: 2400 / speedUp } } }],
} as const;

/** Like any caching resolver, it counts a TTL down from the first time that it is asked. */
export function cachingResolver() {
  const expiries = new Map();
  return ({ name }) => {
    // A GET, or a request that was given up before its body came.
    if (name === undefined) return { status: 400 };
    if (!name.endsWith(".example.org")) return { rcode: "NXDOMAIN" };
    const now = performance.now();
    if (!(expiries.get(name) > now)) expiries.set(name, now + ttlOf(name) * 1000);
    return address(name, "192.0.2.1", Math.round((expiries.get(name) - now) / 1000));
  };
}

async function timeQuery({ host, port }, name) {
  await using socket = createSocket("udp4");
  const sentAt = performance.now();
  socket.send(query(name, "A", { edns: true }), port, host);
  const reply = await once(socket, "message", { signal: AbortSignal.timeout(patienceMs) }).catch(() => undefined);
  const waited = performance.now() - sentAt;
  const { answers, error } = reply ? decode(reply[0]) : { answers: [], error: undefined };
  return { waited, failed: answers.length === 0, stale: error?.code === 3 };
}

/** Resolves, once the program is answering, to a function that plays the household's trace to it. */
async function moveIn(started, setting, [peer, options], household, spread) {
  const doh = started.use(await startDoh(setting.certificate, { respond: cachingResolver() }));
  const tor = started.use(await startTorModel(1000 + household, (household + 0.5) / households, spread));
  const { server } = started.use(await peers[peer]({ ...setting, ...options, upstream: doh.port, socks: tor.address }));
  const trace = makeTrace(household);
  return async () => {
    const before = doh.requests.length;
    const queries = await Promise.all(trace.map(({ at, name }) => sleep(at).then(() => timeQuery(server, name))));
    return { queries, requests: doh.requests.length - before };
  };
}

function summarise(homes) {
  const queries = homes.flatMap((home) => home.queries);
  const waits = queries.map(({ waited }) => waited);
  const [p50, p90, p95, p99] = [0.5, 0.9, 0.95, 0.99].map((share) => quantile(waits, share));
  const [failed, stale] = ["failed", "stale"].map((kind) => queries.filter((outcome) => outcome[kind]).length);
  return {
    queries: queries.length,
    p50,
    p90,
    p95,
    p99,
    failed,
    stale,
    requests: homes.reduce((sum, home) => sum + home.requests, 0),
  };
}

function report(spread, results) {
  table(
    [`Tor, delays ${spread}`, "Queries", "p50, ms", "p90", "p95", "p99", "Failed", "Marked stale", "Upstream requests"],
    results.map(([name, figures]) => [name, ...Object.values(figures).map(whole)]),
  );
  const { croft, "dnscrypt-proxy": peer } = Object.fromEntries(results);
  const atMost = (figure, limit) =>
    target(
      `Household trace, delays ${spread}, ${figure}`,
      `at most ${limit}× dnscrypt-proxy`,
      croft[figure] / peer?.[figure],
      (ratio) => ratio <= limit,
    );
  const limit = spread === "shared" ? 1 : 0.25;
  return [atMost("p95", limit), atMost("p99", limit), atMost("requests", 1.5)];
}

/** Every household has each program to itself, and all play at once: the time goes in waiting, not in work. */
export async function household(setting, names) {
  await using started = new AsyncDisposableStack();
  const present = Object.entries(entrants).filter(([, [peer]]) => names.includes(peer));
  const streets = await Promise.all(
    Object.keys(spreads).flatMap((spread) =>
      present.map(async ([name, entrant]) => {
        const moving = Array.from({ length: households }, (_, n) =>
          moveIn(started, setting, entrant, n, spreads[spread]),
        );
        return { spread, name, homes: await Promise.all(moving) };
      }),
    ),
  );
  const lag = monitorEventLoopDelay();
  lag.enable();
  const results = await Promise.all(
    streets.map(async ({ name, homes }) => [name, summarise(await Promise.all(homes.map((play) => play())))]),
  );
  lag.disable();
  const lateMs = lag.percentile(99) / 1e6;
  if (lateMs > 50)
    console.log(`The machine was busy, and the model ran ${whole(lateMs)} ms late: these times are too long.\n`);
  return Object.keys(spreads).flatMap((spread) =>
    report(
      spread,
      results.filter((_, n) => streets[n]!.spread === spread),
    ),
  );
}
