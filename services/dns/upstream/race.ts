import { type Answer, isUsable } from "../wire/answer.ts";
import type { Question } from "../wire/question.ts";
import type { Circuit } from "./circuit.ts";
import { ConnectionLost } from "./connection.ts";
import type { HedgeBudget } from "./hedge-budget.ts";
import type { Pool } from "./pool.ts";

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
export class Race {
  readonly #outcome = Promise.withResolvers<Answer>();
  readonly #question: Question;
  readonly #pools: readonly Pool[];
  readonly #options: RaceOptions;
  readonly #tried: Circuit[] = [];
  readonly #startedAt = performance.now();
  #poolIndex = 0;
  #poolSince = this.#startedAt;
  #running = 0;
  #hedges = 0;
  #retries = 0;
  /** A SERVFAIL or the like, to pass on if nothing better comes. */
  #lastResort: Answer | undefined;
  #timer: NodeJS.Timeout | undefined;
  #over = false;

  /** `pools` are in the order in which to try them. */
  constructor(question: Question, pools: readonly Pool[], options: RaceOptions) {
    this.#question = question;
    this.#pools = pools;
    this.#options = options;
  }

  run(): Promise<Answer> {
    this.#options.budget.earn();
    this.#attempt(this.#pool);
    this.#wait(0);
    return this.#outcome.promise;
  }

  get #pool(): Pool {
    return this.#pools[this.#poolIndex] as Pool;
  }

  #attempt(pool: Pool): void {
    this.#running++;
    pool.ask(this.#question, this.#tried).then(
      (answer) => (isUsable(answer) ? this.#finish(answer) : this.#setback(pool, answer)),
      (error: Error) => this.#setback(pool, error),
    );
  }

  #setback(pool: Pool, outcome: Answer | Error): void {
    this.#running--;
    if (this.#over) return;
    if (!(outcome instanceof Error)) this.#lastResort = outcome;
    // An HTTP error may be meant for one exit alone, so another circuit is worth a try.
    const worthRetry = outcome instanceof ConnectionLost || (outcome instanceof Error && pool.best(this.#tried));
    if (worthRetry && this.#retries++ < mostRetries) this.#attempt(pool);
    else if (pool === this.#pool && this.#failOver()) return;
    else if (this.#running === 0 && !this.#failOver()) this.#finish(this.#lastResort ?? outcome);
  }

  #failOver(): boolean {
    if (this.#poolIndex + 1 === this.#pools.length) return false;
    this.#poolIndex++;
    this.#poolSince = performance.now();
    this.#attempt(this.#pool);
    return true;
  }

  #wait(elapsedMs: number): void {
    const { budget, timeoutMs } = this.#options;
    const canHedge = this.#hedges < mostHedges && this.#pool.circuits.length > 1;
    const delayMs = canHedge ? budget.delayMs(this.#pool.latencies) : timeoutMs / 10;
    this.#timer = setTimeout(() => this.#stillWaiting(), Math.ceil(Math.min(delayMs, timeoutMs - elapsedMs)));
  }

  #stillWaiting(): void {
    const { budget, timeoutMs } = this.#options;
    const now = performance.now();
    if (now - this.#startedAt >= timeoutMs) {
      return this.#finish(this.#lastResort ?? new Timeout(`no upstream answered within ${timeoutMs / 1000} s`));
    }
    // Upstreams may filter differently, so the next one is asked only when this one is far slower than it usually is.
    const usualMs = this.#pool.latencies.quantile(0.5, 32) ?? 0;
    const patienceMs = Math.min(Math.max(usualMs * 5, timeoutMs * 0.09), timeoutMs * 0.3);
    const failedOver = now - this.#poolSince >= patienceMs && this.#failOver();
    if (!failedOver && this.#hedges < mostHedges && this.#tried.length > 0 && this.#pool.best(this.#tried)) {
      if (budget.spend()) {
        this.#hedges++;
        this.#attempt(this.#pool);
      }
    }
    this.#wait(now - this.#startedAt);
  }

  #finish(outcome: Answer | Error): void {
    this.#over = true;
    clearTimeout(this.#timer);
    if (outcome instanceof Error) this.#outcome.reject(outcome);
    else this.#outcome.resolve(outcome);
  }
}
