import { Latencies } from "../latencies.ts";
import type { Answer } from "../wire/answer.ts";
import { probeQuestion, type Question } from "../wire/question.ts";
import type { Circuit } from "./circuit.ts";
import { Circuits, type CircuitsOptions } from "./circuits.ts";
import { ConnectionLost, Unprocessed } from "./connection.ts";
import { Health } from "./health.ts";
import { Rests, restMs } from "./retry-after.ts";

export interface PoolOptions extends CircuitsOptions {
  readonly size: number;
  /** Whether each circuit reaches the upstream from an address of its own, as through Tor. */
  readonly isolated: boolean;
  /** Whether to warm every circuit before the first query. A standby keeps one. */
  readonly preferred: boolean;
}

/** What the attempts at one question share. */
export interface Attempts {
  readonly question: Question;
  readonly tried: Circuit[];
  /** The question has been answered, or given up on. */
  readonly over: boolean;
}

/** A circuit is slow when it takes this many times as long as the best, and the difference can be felt. */
const slowRatio = 2;
const slowMarginMs = 50;
const askedToWait = "it has asked for a pause in requests (HTTP status 429 or 503)";

/** One upstream: which of its circuits to ask, which to replace, and whether it is to be relied on. */
export class Pool {
  readonly latencies = new Latencies(256);
  readonly counts = { requests: 0, failures: 0, retired: 0 };
  readonly #options: PoolOptions;
  readonly #circuits: Circuits;
  readonly #health = new Health();
  readonly #rests: Rests;
  #reported: string | undefined;
  #usedAt: number;
  readonly #next = { probe: 0, retirement: 0 };
  #stopped = false;

  constructor(options: PoolOptions) {
    this.#options = options;
    this.#circuits = new Circuits(options);
    this.#circuits.onDialled = () => this.#report();
    this.#rests = new Rests(options.isolated);
    this.#usedAt = options.preferred ? performance.now() : Number.NEGATIVE_INFINITY;
  }

  get label(): string {
    return this.#options.upstream.label;
  }

  get size(): number {
    return this.#options.size;
  }

  get circuits(): readonly Circuit[] {
    return this.#circuits.held;
  }

  get awaitingTor(): boolean {
    return this.#circuits.awaitingTor;
  }

  /** Why this upstream is not to be relied on just now. */
  get problem(): string | undefined {
    return this.#circuits.problem ?? (this.#resting ? askedToWait : this.#health.problem);
  }

  /** Whether it has ever connected, and has no problem now. */
  get ready(): boolean {
    return this.#reported !== undefined && this.problem === undefined;
  }

  get #resting(): boolean {
    return this.circuits.length > 0 && this.circuits.every(({ identity }) => this.#rests.holds(identity));
  }

  /** The circuit with the shortest expected wait, of those that may be used. */
  best(except: readonly Circuit[] = []): Circuit | undefined {
    const usable = this.#usable().filter((circuit) => !except.includes(circuit));
    if (usable.length < 2) return usable[0];
    const now = performance.now();
    return usable.reduce((best, circuit) => (circuit.cost(now) < best.cost(now) ? circuit : best));
  }

  /** Asks on the best circuit that is not in `tried`, and adds it there. Queries that find none share one dial. */
  ask(attempts: Attempts): Promise<Answer> {
    this.#usedAt = performance.now();
    const send = (circuit: Circuit | undefined): Promise<Answer> => {
      if (attempts.over) return Promise.reject(new Error("the query ended before there was a connection"));
      if (circuit === undefined) return Promise.reject(this.#resting ? new Error(askedToWait) : new Unprocessed());
      attempts.tried.push(circuit);
      return this.#askOn(circuit, attempts.question);
    };
    const circuit = this.best(attempts.tried) ?? this.best();
    return circuit || this.#resting ? send(circuit) : this.#circuits.arrival().then(() => send(this.best()));
  }

  /** A query has waited so long that it goes elsewhere. */
  doubt(): void {
    this.#health.failed();
    this.#probe(performance.now());
  }

  /** Moves to new circuits, and resolves once new queries take them. If none can be built, it keeps trying. */
  rotate(): Promise<void> {
    this.#circuits.renew();
    this.#fill(performance.now());
    return this.#circuits.arrival();
  }

  /** Housekeeping, to be called many times per timeout. */
  tend(now: number): void {
    this.#circuits.sweep(now);
    this.#retireWorst(now);
    this.#fill(now);
    this.#probe(now);
    if (this.#reported !== undefined) this.#report();
  }

  stop(): void {
    this.#stopped = true;
    this.#circuits.stop();
  }

  #usable(): Circuit[] {
    return this.circuits.filter((circuit) => circuit.open && !this.#rests.holds(circuit.identity));
  }

  async #askOn(circuit: Circuit, question: Question): Promise<Answer> {
    const { upstream } = this.#options;
    const sentAt = performance.now();
    this.counts.requests++;
    try {
      const response = await circuit.request(upstream.request(question));
      const rest = restMs(response);
      if (rest !== undefined) this.#rests.begin(circuit.identity, rest);
      const answer = upstream.read(response, question);
      this.latencies.add(performance.now() - sentAt);
      this.#health.answered();
      circuit.failures = 0;
      circuit.failedProbe = false;
      return answer;
    } catch (error) {
      this.counts.failures++;
      // An upstream that asks for a pause has said what is wrong, and probes would only add to its load.
      if (this.#rests.holds(circuit.identity)) throw error;
      circuit.failures++;
      // One closed connection fails all of its requests at once, and says little about the upstream.
      if (!(error instanceof ConnectionLost) || circuit.failures === 1) this.#health.failed();
      this.#probe(performance.now());
      throw error;
    }
  }

  /** Probes every circuit while the upstream is in doubt, one while it is down, and any that fails by itself. */
  #probe(now: number): void {
    if (now < this.#next.probe || this.#stopped) return;
    const { inDoubt, problem } = this.#health;
    const suspects = this.#usable().filter((circuit) => inDoubt || (circuit.failures > 1 && !circuit.failedProbe));
    const chosen = problem === undefined ? suspects : suspects.filter((circuit) => circuit === this.best());
    if (chosen.length === 0) return;
    this.#next.probe = Number.POSITIVE_INFINITY;
    const probes = chosen.map((circuit) =>
      this.#askOn(circuit, probeQuestion).then(
        () => undefined,
        (error: Error) => {
          circuit.failedProbe = !this.#rests.holds(circuit.identity);
          return error;
        },
      ),
    );
    void (inDoubt ? this.#health.judge(probes) : Promise.all(probes)).then(() => {
      this.#next.probe = performance.now() + this.#options.timeoutMs / (this.#health.problem === undefined ? 10 : 2);
      this.#report();
    });
  }

  /** Building circuits is work for Tor's volunteers, so one goes at a time, and only while queries are coming. */
  #retireWorst(now: number): void {
    if (now < this.#next.retirement || !this.#inUse(now)) return;
    const current = this.circuits.filter((circuit) => !circuit.outgoing);
    const ranked = current.filter((circuit) => circuit.measured).sort((one, other) => one.latencyMs - other.latencyMs);
    const limitMs = (ranked[0]?.latencyMs ?? 0) * slowRatio + slowMarginMs;
    const worst =
      current.find((circuit) => circuit.failedProbe) ?? ranked.findLast((circuit) => circuit.latencyMs > limitMs);
    if (worst === undefined) return;
    worst.outgoing = true;
    this.counts.retired++;
    this.#next.retirement = now + this.#options.timeoutMs * 3;
  }

  #inUse(now: number): boolean {
    return now - this.#usedAt < this.#options.timeoutMs * 60;
  }

  #fill(now: number): void {
    const failing = (this.#circuits.problem ?? this.#health.problem) !== undefined;
    this.#circuits.fill(this.#inUse(now) && !failing ? this.#options.size : 1, now);
  }

  #report(): void {
    const { problem } = this;
    const state = problem === undefined ? "up" : "down";
    const stillDialling = this.#reported === undefined && problem === undefined && this.circuits.length === 0;
    if (state === this.#reported || stillDialling || this.#stopped) return;
    this.#reported = state;
    if (problem === undefined) this.#options.log.info({ upstream: this.label }, "upstream is reachable");
    else this.#options.log.warn({ upstream: this.label }, `upstream is failing: ${problem}`);
  }
}
