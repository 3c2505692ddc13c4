import { type Answer, isUsable } from "../wire/answer.ts";
import type { Question } from "../wire/question.ts";
import type { Circuit } from "./circuit.ts";
import { ConnectionLost, Unprocessed } from "./connection.ts";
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
/** A request that was never taken up waits this much longer each time, lest a server that takes none be hammered. */
const resendStepMs = 5;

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
  #resends = 0;
  #urgent = true;
  #awaitedTor = false;
  /** A SERVFAIL or the like, to pass on if nothing better comes. */
  #lastResort: Answer | undefined;
  #timer: NodeJS.Timeout | undefined;

  /** `pools` are in the order in which to try them. */
  constructor(question: Question, pools: readonly Pool[], options: RaceOptions) {
    this.question = question;
    this.#pools = pools;
    this.#options = options;
  }

  /** A question that is not `urgent` has no client waiting, and leaves its share of hedges to those that have. */
  run(urgent: boolean = true): Promise<Answer> {
    this.#urgent = urgent;
    this.#options.budget.earn();
    this.#turnTo(0);
    return this.#outcome.promise;
  }

  get #pool(): Pool {
    return this.#pools[this.#poolIndex] as Pool;
  }

  get #awaitsTor(): boolean {
    return this.#pool.awaitingTor && this.#pools[this.#poolIndex + 1]?.circuits.length === 0;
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
    if (outcome instanceof Unprocessed) return void this.#resend(pool);
    // When Tor goes, its circuits close one after another, and a query may meet each of them on its way out.
    const closing = outcome instanceof ConnectionLost && this.tried.length < pool.size;
    if (closing && this.tried.every((circuit) => !circuit.open)) return void this.#attempt(pool);
    // An HTTP error may be meant for one exit alone, so another circuit is worth a try.
    const worthRetry = outcome instanceof ConnectionLost || (outcome instanceof Error && pool.best(this.tried));
    if (worthRetry && this.#retries++ < mostRetries) this.#attempt(pool);
    else if (pool === this.#pool && this.#failOver()) return;
    else if (this.#running === 0 && !this.#failOver()) this.#finish(this.#lastResort ?? outcome);
  }

  #resend(pool: Pool): void {
    this.#running++;
    setTimeout(
      () => {
        this.#running--;
        if (!this.over) this.#attempt(pool);
      },
      this.#resends++ * resendStepMs,
    );
  }

  /** While Tor is away no upstream is better than another, so the query keeps to the one that is preferred. */
  #losePatience(now: number): void {
    // One more wait after Tor's return gives the request that could only then be sent its fair time.
    const awaited = this.#awaitedTor;
    this.#awaitedTor = this.#awaitsTor;
    if (awaited || this.#awaitedTor) {
      this.#failOverAt = now + this.#patienceMs();
      this.#wait(now);
      return;
    }
    this.#pool.doubt();
    this.#failOver();
  }

  #failOver(): boolean {
    if (this.#poolIndex + 1 === this.#pools.length) return false;
    this.#turnTo(this.#poolIndex + 1);
    return true;
  }

  #turnTo(poolIndex: number): void {
    const now = performance.now();
    this.#poolIndex = poolIndex;
    this.#awaitedTor = this.#awaitsTor;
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
    if (this.#hedges === mostHedges || !this.#urgent) this.#hedgeAt = Number.POSITIVE_INFINITY;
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
      const unreached = this.tried.length === 0 || this.#pool.awaitingTor ? this.#pool.problem : undefined;
      const late = `no upstream answered within ${timeoutMs / 1000} s`;
      this.#finish(this.#lastResort ?? (unreached === undefined ? new Timeout(late) : new Error(unreached)));
    } else if (now >= this.#failOverAt) this.#losePatience(now);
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
