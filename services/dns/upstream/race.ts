import { type Answer, isUsable } from "../wire/answer.ts";
import type { Question } from "../wire/question.ts";
import type { Circuit } from "./circuit.ts";
import { ConnectionLost } from "./connection.ts";
import type { HedgeBudget } from "./hedge-budget.ts";
import type { Attempts, Pool } from "./pool.ts";

/** No upstream replied in time. */
export class Timeout extends Error {}

export interface RaceOptions {
  readonly budget: HedgeBudget;
  readonly timeoutMs: number;
}

const mostHedges = 2;
const mostRetries = 2;

/**
 * The attempts to answer one question. A slow one is hedged on another circuit, a failed one is retried or passed to
 * the next upstream, and the first usable answer wins. The losers run on, since their times tell which circuits are slow.
 */
export class Race implements Attempts {
  readonly question: Question;
  readonly tried: Circuit[] = [];
  over = false;
  readonly #outcome = Promise.withResolvers<Answer>();
  readonly #pools: readonly Pool[];
  readonly #options: RaceOptions;
  readonly #startedAt = performance.now();
  #poolIndex = 0;
  #hedgeAt = 0;
  #failOverAt = 0;
  #running = 0;
  #hedges = 0;
  #retries = 0;
  /** A SERVFAIL or the like, to pass on if nothing better comes. */
  #lastResort: Answer | undefined;
  #timer: NodeJS.Timeout | undefined;

  /** `pools` are in the order in which to try them. */
  constructor(question: Question, pools: readonly Pool[], options: RaceOptions) {
    this.question = question;
    this.#pools = pools;
    this.#options = options;
  }

  run(): Promise<Answer> {
    this.#options.budget.earn();
    this.#turnTo(0);
    return this.#outcome.promise;
  }

  get #pool(): Pool {
    return this.#pools[this.#poolIndex] as Pool;
  }

  #attempt(pool: Pool): void {
    this.#running++;
    pool.ask(this).then(
      (answer) => (isUsable(answer) ? this.#finish(answer) : this.#setback(pool, answer)),
      (error: Error) => this.#setback(pool, error),
    );
  }

  #setback(pool: Pool, outcome: Answer | Error): void {
    this.#running--;
    if (this.over) return;
    if (!(outcome instanceof Error)) this.#lastResort = outcome;
    // An HTTP error may be meant for one exit alone, so another circuit is worth a try.
    const worthRetry = outcome instanceof ConnectionLost || (outcome instanceof Error && pool.best(this.tried));
    if (worthRetry && this.#retries++ < mostRetries) this.#attempt(pool);
    else if (pool === this.#pool && this.#failOver()) return;
    else if (this.#running === 0 && !this.#failOver()) this.#finish(this.#lastResort ?? outcome);
  }

  #failOver(): boolean {
    if (this.#poolIndex + 1 === this.#pools.length) return false;
    this.#turnTo(this.#poolIndex + 1);
    return true;
  }

  #turnTo(poolIndex: number): void {
    const now = performance.now();
    this.#poolIndex = poolIndex;
    this.#failOverAt = poolIndex + 1 < this.#pools.length ? now + this.#patienceMs() : Number.POSITIVE_INFINITY;
    this.#planHedge(now);
    this.#attempt(this.#pool);
    this.#wait(now);
  }

  /** Upstreams may filter differently, so the next one is asked only when this one is far slower than it usually is. */
  #patienceMs(): number {
    const { timeoutMs } = this.#options;
    const usualMs = this.#pool.latencies.quantile(0.5, 32) ?? 0;
    return Math.min(Math.max(usualMs * 5, timeoutMs * 0.1), timeoutMs * 0.3);
  }

  /** With one circuit there is nowhere to hedge, but another may come. */
  #planHedge(now: number): void {
    const { budget, timeoutMs } = this.#options;
    if (this.#hedges === mostHedges) this.#hedgeAt = Number.POSITIVE_INFINITY;
    else this.#hedgeAt = now + (this.#pool.circuits.length > 1 ? budget.delayMs(this.#pool.latencies) : timeoutMs / 10);
  }

  #wait(now: number): void {
    const due = Math.min(this.#hedgeAt, this.#failOverAt, this.#startedAt + this.#options.timeoutMs);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#stillWaiting(), Math.max(Math.ceil(due - now), 1));
  }

  #stillWaiting(): void {
    const { timeoutMs } = this.#options;
    const now = performance.now();
    if (now >= this.#startedAt + timeoutMs) {
      this.#finish(this.#lastResort ?? new Timeout(`no upstream answered within ${timeoutMs / 1000} s`));
    } else if (now >= this.#failOverAt) this.#failOver();
    else {
      if (now >= this.#hedgeAt) this.#hedge(now);
      this.#wait(now);
    }
  }

  #hedge(now: number): void {
    if (this.tried.length > 0 && this.#pool.best(this.tried) && this.#options.budget.spend()) {
      this.#hedges++;
      this.#attempt(this.#pool);
    }
    this.#planHedge(now);
  }

  #finish(outcome: Answer | Error): void {
    this.over = true;
    clearTimeout(this.#timer);
    if (outcome instanceof Error) this.#outcome.reject(outcome);
    else this.#outcome.resolve(outcome);
  }
}
