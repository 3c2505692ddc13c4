import type { Latencies } from "../latencies.ts";

/** Enough hedges for the burst of queries that one web page makes. */
const mostSaved = 10;
const shortestDelayMs = 20;
/** Until there are this many samples, a query counts as slow after about the median miss through Tor. */
const samplesNeeded = 8;
const assumedDelayMs = 500;

/** Decides when a query is slow, and holds the extra requests to a share of all requests. */
export class HedgeBudget {
  spent = 0;
  readonly #share: number;
  #saved: number;

  constructor(percent: number) {
    this.#share = percent / 100;
    this.#saved = mostSaved * this.#share;
  }

  earn(): void {
    this.#saved = Math.min(this.#saved + this.#share, mostSaved);
  }

  spend(): boolean {
    if (this.#saved < 1) return false;
    this.#saved--;
    this.spent++;
    return true;
  }

  /** Aims to spend two thirds of the budget on first hedges, which leaves some for second ones and for bad spells. */
  delayMs(latencies: Latencies): number {
    if (latencies.count < samplesNeeded) return assumedDelayMs;
    return Math.max(latencies.quantile(1 - (this.#share * 2) / 3, 32) ?? 0, shortestDelayMs);
  }
}
