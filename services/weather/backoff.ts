import { setTimeout as sleep } from "node:timers/promises";
import type { Log } from "../runtime/log.ts";

/** Doubles from 0.2 s up to `mostMs`, less a random part, so that senders that failed together do not return together. */
export function backoffMs(failures: number, mostMs: number): number {
  return Math.min(mostMs, 100 * 2 ** failures) * (0.75 + Math.random() / 4);
}

/** Resolves early, and without an error, if `signal` aborts. */
export async function pause(ms: number, signal: AbortSignal): Promise<void> {
  await sleep(ms, undefined, { signal }).catch(() => {});
}

/** The state of something that is retried. An outage is logged when it starts, changes and ends, not at each try. */
export class Trouble {
  problem: string | undefined;
  /** Over the life of the process. */
  failures = 0;
  #inARow = 0;
  readonly #log: Log;

  constructor(log: Log) {
    this.#log = log;
  }

  /** Returns how long to wait before the next try. */
  failed(error: unknown, mostMs = 5000): number {
    const problem = error instanceof Error ? error.message : String(error);
    if (problem !== this.problem) this.#log.warn({ problem }, "failing; will keep trying");
    this.problem = problem;
    this.failures++;
    return backoffMs(++this.#inARow, mostMs);
  }

  succeeded(): void {
    if (this.problem !== undefined) this.#log.info("working again");
    this.problem = undefined;
    this.#inARow = 0;
  }
}
