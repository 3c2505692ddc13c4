import { createSocket } from "node:dgram";
import { once } from "node:events";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { address, decode, query, startDoh } from "../../services/dns/rig/index.ts";
import { peers } from "./peers.ts";
import { quantile, table, target, whole } from "./report.ts";
import { startTorModel } from "./tor-model.ts";
import { makeTrace, speedUp, ttlOf } from "./trace.ts";

const households = 10;
/** A client stops waiting after this long, which is then the query's time. */
const patienceMs = 10_000;

/** dnscrypt-proxy's example file keeps every answer for 40 minutes at least, which croft never does. */
const entrants = {
  croft: ["croft", {}],
  "dnscrypt-proxy": ["dnscrypt-proxy", { leastTtl: 2400 / speedUp }],
  "dnscrypt-proxy, keeping to TTLs": ["dnscrypt-proxy", { leastTtl: 0 }],
} as const;

/** Like any caching resolver, it counts a TTL down from the first time that it is asked. */
function cachingResolver() {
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
async function moveIn(started, setting, [peer, options], household) {
  const doh = started.use(await startDoh(setting.certificate, { respond: cachingResolver() }));
  const tor = started.use(await startTorModel(1000 + household, (household + 0.5) / households));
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

/** Every household has each program to itself, and all play at once: the time goes in waiting, not in work. */
export async function household(setting, names) {
  await using started = new AsyncDisposableStack();
  const present = Object.entries(entrants).filter(([, [peer]]) => names.includes(peer));
  const players = await Promise.all(
    present.map(([, entrant]) =>
      Promise.all(Array.from({ length: households }, (_, n) => moveIn(started, setting, entrant, n))),
    ),
  );
  const lag = monitorEventLoopDelay();
  lag.enable();
  const results = await Promise.all(
    players.map(async (homes) => summarise(await Promise.all(homes.map((play) => play())))),
  );
  table(
    [
      "Through the model of Tor",
      "Queries",
      "p50, ms",
      "p90",
      "p95",
      "p99",
      "Failed",
      "Marked stale",
      "Upstream requests",
    ],
    present.map(([name], n) => [name, ...Object.values(results[n]!).map(whole)]),
  );
  lag.disable();
  const lateMs = lag.percentile(99) / 1e6;
  if (lateMs > 50)
    console.log(`The machine was busy, and the model ran ${whole(lateMs)} ms late: these times are too long.\n`);
  const ratio = (figure) => results[0]![figure] / results[1]?.[figure];
  return [
    ...["p95", "p99"].map((p) =>
      target(`Household trace, ${p}`, "at most 0.5× dnscrypt-proxy", ratio(p), (r) => r <= 0.5),
    ),
    target("Household trace, upstream requests", "at most 1.5× dnscrypt-proxy", ratio("requests"), (r) => r <= 1.5),
  ];
}
