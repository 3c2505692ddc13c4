import type { Blocking } from "../block/blocking.ts";
import type { Blocklist } from "../block/blocklist.ts";
import type { ListStatus } from "../control/protocol.ts";
import type { Latencies } from "../latencies.ts";
import type { Listeners } from "../listeners/listeners.ts";
import type { Resolver } from "../resolver.ts";
import type { Responder } from "../responder.ts";
import type { Controller } from "../tor/controller.ts";
import type { Rotation } from "../tor/rotation.ts";
import type { Upstreams } from "../upstream/upstreams.ts";

export interface Parts {
  readonly resolver: Resolver;
  readonly responder: Responder;
  readonly blocking: Blocking;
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
  readonly lists: readonly ListStatus[];
  readonly pausedUntil: string | null;
}

function tenths(value: number): number {
  return Math.round(value * 10) / 10;
}

export function notReady({ resolver, upstreams }: Parts): string | undefined {
  return resolver.opening ? "still loading the lists" : upstreams.notReady();
}

export function listStatus({ label, copy, stale, problem }: Blocklist): ListStatus {
  return {
    name: label,
    rules: copy?.rules.size ?? 0,
    skipped: { ...copy?.rules.skipped },
    updatedAt: copy ? new Date(copy.at).toISOString() : null,
    stale,
    problem: problem ?? null,
  };
}

/** `latencies` are of the queries that had to wait. */
export function converterStatus(parts: Parts, latencies: Latencies): DnsStatus {
  const { resolver, responder, blocking, upstreams, rotation, controller, throughTor } = parts;
  const { hit, miss, stale, failed } = responder.results;
  const latency = (share: number): number | null =>
    latencies.count === 0 ? null : tenths(latencies.quantile(share) ?? 0);
  const tor = {
    bootstrapPercent: controller?.bootstrapPercent ?? null,
    controlProblem: controller?.problem ?? null,
    circuits: upstreams.pools.flatMap((pool) => pool.circuits).length,
    rotations: rotation.count,
    lastRotation: rotation.lastAt?.toISOString() ?? null,
  };
  return {
    ready: notReady(parts) === undefined,
    queries: Object.values(responder.results).reduce((sum, count) => sum + count),
    results: { ...responder.results },
    hitRate: hit + miss + stale + failed === 0 ? null : hit / (hit + miss + stale + failed),
    latencyMs: { p50: latency(0.5), p95: latency(0.95), p99: latency(0.99) },
    cacheEntries: resolver.fetcher.cache.size,
    upstreams: upstreams.pools.map(({ label, problem, circuits }) => ({
      name: label,
      problem: problem ?? null,
      circuits: circuits.map(({ protocol, latencyMs }) => ({ protocol, latencyMs: tenths(latencyMs) })),
    })),
    tor: throughTor ? tor : null,
    lists: blocking.lists.map(listStatus),
    pausedUntil: blocking.pausedUntil?.toISOString() ?? null,
  };
}
