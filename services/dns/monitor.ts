import type { Registry } from "prom-client";
import { histogram, metricsRegistry, type Series } from "../runtime/metrics.ts";
import type { Monitored } from "../runtime/monitoring.ts";
import type { Listeners } from "./listeners/listeners.ts";
import type { Resolver } from "./resolver.ts";
import type { Controller } from "./tor/controller.ts";
import type { Rotation } from "./tor/rotation.ts";
import type { Pool } from "./upstream/pool.ts";
import type { Upstreams } from "./upstream/upstreams.ts";

export interface Parts {
  readonly resolver: Resolver;
  readonly upstreams: Upstreams;
  readonly listeners: Listeners;
  readonly rotation: Rotation;
  readonly controller: Controller | undefined;
  readonly throughTor: boolean;
}

/** `/status.json`. A figure that is not known yet is null. */
export interface DnsStatus {
  readonly ready: boolean;
  readonly queries: number;
  readonly results: Readonly<Record<string, number>>;
  /** From 0 to 1, among the queries that the cache could have answered. */
  readonly hitRate: number | null;
  /** Of the last 1,024 queries that had to wait. */
  readonly latencyMs: Readonly<Record<"p50" | "p95" | "p99", number | null>>;
  readonly cacheEntries: number;
  readonly upstreams: readonly {
    readonly name: string;
    readonly problem: string | null;
    readonly circuits: readonly { readonly protocol: string; readonly latencyMs: number }[];
  }[];
  /** Null without `socks`. */
  readonly tor: {
    readonly bootstrapPercent: number | null;
    readonly controlProblem: string | null;
    readonly circuits: number;
    readonly rotations: number;
    readonly lastRotation: string | null;
  } | null;
}

function tenths(value: number): number {
  return Math.round(value * 10) / 10;
}

function converterStatus({ resolver, upstreams, rotation, controller, throughTor }: Parts): DnsStatus {
  const { hit, miss, stale, failed } = resolver.results;
  const latency = (share: number): number | null =>
    resolver.latencies.count === 0 ? null : tenths(resolver.latencies.quantile(share) ?? 0);
  const tor = {
    bootstrapPercent: controller?.bootstrapPercent ?? null,
    controlProblem: controller?.problem ?? null,
    circuits: upstreams.pools.flatMap((pool) => pool.circuits).length,
    rotations: rotation.count,
    lastRotation: rotation.lastAt?.toISOString() ?? null,
  };
  return {
    ready: upstreams.notReady() === undefined,
    queries: Object.values(resolver.results).reduce((sum, count) => sum + count),
    results: { ...resolver.results },
    hitRate: hit + miss + stale + failed === 0 ? null : hit / (hit + miss + stale + failed),
    latencyMs: { p50: latency(0.5), p95: latency(0.95), p99: latency(0.99) },
    cacheEntries: resolver.cache.size,
    upstreams: upstreams.pools.map(({ label, problem, circuits }) => ({
      name: label,
      problem: problem ?? null,
      circuits: circuits.map(({ protocol, latencyMs }) => ({ protocol, latencyMs: tenths(latencyMs) })),
    })),
    tor: throughTor ? tor : null,
  };
}

const figure = (help: string, read: (parts: Parts) => number): Series<Parts> => ({
  help,
  samples: (parts) => [[read(parts)]],
});

const perUpstream = (help: string, read: (pool: Pool) => number): Series<Parts> => ({
  help,
  labels: ["upstream"],
  samples: ({ upstreams }) => upstreams.pools.map((pool) => [read(pool), { upstream: pool.label }]),
});

function converterMetrics(parts: Parts): Registry {
  const { resolver, controller } = parts;
  const registry = metricsRegistry("croft_dns", () => parts, {
    queries_total: {
      help: "Packets from clients, by what became of them",
      labels: ["result"],
      samples: () => Object.entries(resolver.results).map(([result, count]) => [count, { result }]),
    },
    queries_waiting: figure("Queries that are waiting for an answer", () => resolver.waiting),
    tcp_clients: figure("Open TCP connections from clients", ({ listeners }) => listeners.tcpClients.size),
    cache_entries: figure("Answers in the cache, stale ones included", () => resolver.cache.size),
    prefetches_total: figure("Popular answers refreshed before they expired", () => resolver.prefetches),
    hedges_total: figure("Slow queries asked again on another circuit", ({ upstreams }) => upstreams.budget.spent),
    rotations_total: figure("Moves to a new identity", ({ rotation }) => rotation.count),
    resident_memory_bytes: figure("Memory in use", () => process.memoryUsage.rss()),
    upstream_up: perUpstream("Whether the upstream can be reached", (pool) => Number(pool.ready)),
    upstream_circuits: perUpstream("Warm connections", (pool) => pool.circuits.length),
    upstream_requests_total: perUpstream("Requests sent", (pool) => pool.counts.requests),
    upstream_failures_total: perUpstream("Requests that brought no well-formed reply", (pool) => pool.counts.failures),
    upstream_retired_total: perUpstream("Circuits replaced for being slow or failing", (pool) => pool.counts.retired),
    ...(controller && {
      tor_bootstrap_percent: figure("Tor's progress; 0 if unknown", () => controller.bootstrapPercent ?? 0),
    }),
  });
  const waits = histogram(registry, "croft_dns_wait_seconds", {
    help: "How long the queries that missed the cache waited",
    buckets: [0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2, 4, 8],
  });
  resolver.onWait = (milliseconds) => waits.observe(milliseconds / 1000);
  return registry;
}

export function monitor(parts: Parts): Monitored & { status(): DnsStatus } {
  return {
    metrics: converterMetrics(parts),
    notReady: () => parts.upstreams.notReady(),
    status: () => converterStatus(parts),
  };
}
