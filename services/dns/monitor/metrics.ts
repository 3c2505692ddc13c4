import type { Registry } from "prom-client";
import { metricsRegistry, type Series } from "../../runtime/metrics.ts";
import type { Blocklist } from "../block/blocklist.ts";
import type { Pool } from "../upstream/pool.ts";
import type { Parts } from "./status.ts";

const figure = (help: string, read: (parts: Parts) => number): Series<Parts> => ({
  help,
  samples: (parts) => [[read(parts)]],
});

const perUpstream = (help: string, read: (pool: Pool) => number): Series<Parts> => ({
  help,
  labels: ["upstream"],
  samples: ({ upstreams }) => upstreams.pools.map((pool) => [read(pool), { upstream: pool.label }]),
});

/** A list for which `read` gives nothing has no sample. */
const perList = (help: string, read: (list: Blocklist) => number | undefined): Series<Parts> => ({
  help,
  labels: ["list"],
  samples: ({ blocking }) =>
    blocking.lists.flatMap((list) => {
      const value = read(list);
      return value === undefined ? [] : [[value, { list: list.label }] as const];
    }),
});

export function converterMetrics(parts: Parts): Registry {
  const { resolver, responder, blocking, controller, throughTor } = parts;
  return metricsRegistry("croft_dns", () => parts, {
    queries_total: {
      help: "Packets from clients, by what became of them",
      labels: ["result"],
      samples: () => Object.entries(responder.results).map(([result, count]) => [count, { result }]),
    },
    queries_waiting: figure("Queries that are waiting for an answer", () => resolver.clients.waiting),
    tcp_clients: figure("Open TCP connections from clients", ({ listeners }) => listeners.tcpClients.size),
    cache_entries: figure("Answers in the cache, stale ones included", () => resolver.fetcher.cache.size),
    prefetches_total: figure("Popular answers refreshed before they expired", () => resolver.fetcher.prefetches),
    hedges_total: figure("Slow queries asked again on another circuit", ({ upstreams }) => upstreams.budget.spent),
    rotations_total: figure("Moves to a new identity", ({ rotation }) => rotation.count),
    resident_memory_bytes: figure("Memory in use", () => process.memoryUsage.rss()),
    upstream_up: perUpstream("Whether the upstream can be reached", (pool) => Number(pool.ready)),
    upstream_circuits: perUpstream("Warm connections", (pool) => pool.circuits.length),
    upstream_requests_total: perUpstream("Requests sent", (pool) => pool.counts.requests),
    upstream_failures_total: perUpstream("Requests that brought no well-formed reply", (pool) => pool.counts.failures),
    upstream_retired_total: perUpstream("Circuits replaced for being slow or failing", (pool) => pool.counts.retired),
    list_rules: perList("Rules in force", ({ copy }) => copy?.rules.size ?? 0),
    list_skipped_rules: perList("Rules that cannot be honoured", ({ copy }) =>
      Object.values(copy?.rules.skipped ?? {}).reduce((sum, count) => sum + count, 0),
    ),
    list_age_seconds: perList(
      "Since the copy in force was fetched or read",
      ({ copy }) => copy && (Date.now() - copy.at) / 1000,
    ),
    list_stale: perList("Whether the list is missing, or overdue for a refresh", (list) => Number(list.stale)),
    list_failures_total: perList("Refreshes that failed", (list) => list.failures),
    blocking_paused: figure("Whether blocking is paused", () => Number(blocking.pausedUntil !== undefined)),
    ...(throughTor && {
      tor_up: figure("Whether a circuit through Tor is open", ({ upstreams }) =>
        Number(upstreams.pools.some((pool) => pool.circuits.length > 0)),
      ),
    }),
    ...(controller && {
      tor_bootstrap_percent: figure("Tor's progress; 0 if unknown", () => controller.bootstrapPercent ?? 0),
    }),
  });
}
