import { randomBytes } from "node:crypto";
import type { Log } from "../../runtime/log.ts";
import { Latencies } from "../latencies.ts";
import type { Answer } from "../wire/answer.ts";
import { probeQuestion, type Question } from "../wire/question.ts";
import { Circuit } from "./circuit.ts";
import { type Connection, ConnectionLost } from "./connection.ts";
import type { Dialler } from "./dialler.ts";
import type { Upstream } from "./upstream.ts";

export interface PoolOptions {
  readonly upstream: Upstream;
  readonly dialler: Dialler;
  readonly size: number;
  /** How long one query may take. Every other interval here is a multiple of it. */
  readonly timeoutMs: number;
  /** Whether to warm every circuit before the first query. A standby keeps one. */
  readonly preferred: boolean;
  readonly log: Log;
}

/** What the attempts at one question share. */
export interface Attempts {
  readonly question: Question;
  readonly tried: Circuit[];
  /** The question has been answered, or given up on. */
  readonly over: boolean;
}

/** After this many failures in a row, a circuit is replaced and an upstream is passed over. */
const strikes = 3;
/** A circuit is slow when it takes this many times as long as the best, and the difference can be felt. */
const slowRatio = 2;
const slowMarginMs = 50;

/** The warm circuits to one upstream. */
export class Pool {
  readonly latencies = new Latencies(256);
  readonly counts = { requests: 0, failures: 0, retired: 0 };
  readonly #options: PoolOptions;
  #circuits: Circuit[] = [];
  readonly #draining = new Set<Circuit>();
  /** Those of connections that the server closed. Using one again spares Tor the building of a circuit. */
  #spareIdentities: string[] = [];
  /** Each dial in progress. One that is no longer here when it connects predates a rotation. */
  readonly #dials = new Set<object>();
  #arrival: PromiseWithResolvers<void> | undefined;
  #dialProblem: string | undefined;
  #dialFailures = 0;
  #requestProblem = "";
  #requestFailures = 0;
  #reported: string | undefined;
  #usedAt: number;
  readonly #next = { dial: 0, probe: 0, retirement: 0 };
  #stopped = false;

  constructor(options: PoolOptions) {
    this.#options = options;
    this.#usedAt = options.preferred ? performance.now() : Number.NEGATIVE_INFINITY;
  }

  get label(): string {
    return this.#options.upstream.label;
  }

  get circuits(): readonly Circuit[] {
    return this.#circuits;
  }

  /** Why this upstream is not to be relied on just now. */
  get problem(): string | undefined {
    if (this.#circuits.length === 0 && this.#dialProblem !== undefined) return this.#dialProblem;
    return this.#requestFailures >= strikes ? this.#requestProblem : undefined;
  }

  /** Whether it has ever connected, and has no problem now. */
  get ready(): boolean {
    return this.#reported !== undefined && this.problem === undefined;
  }

  /** The open circuit with the shortest expected wait. */
  best(except: readonly Circuit[] = []): Circuit | undefined {
    const usable = this.#circuits.filter((circuit) => circuit.open && !except.includes(circuit));
    if (usable.length < 2) return usable[0];
    const now = performance.now();
    return usable.reduce((best, circuit) => (circuit.cost(now) < best.cost(now) ? circuit : best));
  }

  /** Asks on the best circuit that is not in `tried`, and adds it there. Queries that find none share one dial. */
  ask(attempts: Attempts): Promise<Answer> {
    this.#usedAt = performance.now();
    const send = (circuit: Circuit): Promise<Answer> => {
      if (attempts.over) return Promise.reject(new Error("the query ended before there was a connection"));
      attempts.tried.push(circuit);
      return this.#askOn(circuit, attempts.question);
    };
    const circuit = this.best(attempts.tried) ?? this.best();
    return circuit ? send(circuit) : this.#nextCircuit().then(send);
  }

  /** Moves to new circuits, and resolves once new queries take them. If none can be built, it keeps trying. */
  async rotate(): Promise<void> {
    for (const circuit of this.#circuits) circuit.outgoing = true;
    this.#spareIdentities = [];
    this.#dials.clear();
    this.#next.dial = 0;
    this.#fill(performance.now());
    await this.#nextCircuit();
  }

  /** Housekeeping, to be called many times per timeout. */
  tend(now: number): void {
    this.#sweep(now);
    this.#retireSlowest(now);
    this.#fill(now);
    const circuit = this.#requestFailures >= strikes && now >= this.#next.probe ? this.best() : undefined;
    if (circuit) {
      this.#next.probe = now + this.#options.timeoutMs / 2;
      this.#askOn(circuit, probeQuestion).catch(() => {});
    }
  }

  stop(): void {
    this.#stopped = true;
    this.#dials.clear();
    this.#arrival?.reject(new Error("the converter is stopping"));
    for (const circuit of [...this.#circuits.splice(0), ...this.#draining]) circuit.destroy();
  }

  async #askOn(circuit: Circuit, question: Question): Promise<Answer> {
    const { upstream } = this.#options;
    const sentAt = performance.now();
    this.counts.requests++;
    try {
      const answer = upstream.read(await circuit.request(upstream.request(question)), question);
      this.latencies.add(performance.now() - sentAt);
      this.#requestFailures = circuit.failures = 0;
      return answer;
    } catch (error) {
      this.counts.failures++;
      circuit.failures++;
      // One closed connection fails all of its requests at once, and says little about the upstream.
      if (!(error instanceof ConnectionLost) || circuit.failures === 1) this.#requestFailures++;
      this.#requestProblem = (error as Error).message;
      throw error;
    } finally {
      this.#report();
    }
  }

  async #nextCircuit(): Promise<Circuit> {
    if (this.#stopped) throw new Error("the converter is stopping");
    this.#sweep(performance.now());
    this.#arrival ??= Promise.withResolvers();
    if (this.#dials.size === 0) void this.#dial();
    await this.#arrival.promise;
    const circuit = this.best();
    if (circuit === undefined) throw new ConnectionLost();
    return circuit;
  }

  #sweep(now: number): void {
    this.#circuits = this.#circuits.filter((circuit) => {
      if (circuit.open && circuit.check(now)) return true;
      if (circuit.open) {
        this.#options.log.warn({ upstream: this.label }, "a connection has gone silent; dialling again");
        circuit.destroy();
      } else {
        if (!circuit.outgoing) this.#spareIdentities.push(circuit.identity);
        this.#draining.add(circuit);
      }
      return false;
    });
    for (const circuit of this.#draining) {
      if (!circuit.idle && circuit.check(now)) continue;
      circuit.destroy();
      this.#draining.delete(circuit);
    }
  }

  /** Building circuits is work for Tor's volunteers, so one goes at a time, and only while queries are coming. */
  #retireSlowest(now: number): void {
    if (now < this.#next.retirement || !this.#inUse(now)) return;
    const current = this.#circuits.filter((circuit) => !circuit.outgoing);
    const ranked = current.filter((circuit) => circuit.measured).sort((one, other) => one.latencyMs - other.latencyMs);
    const limitMs = (ranked[0]?.latencyMs ?? 0) * slowRatio + slowMarginMs;
    const worst =
      current.find((circuit) => circuit.failures >= strikes) ??
      ranked.findLast((circuit) => circuit.latencyMs > limitMs);
    if (worst === undefined) return;
    worst.outgoing = true;
    this.counts.retired++;
    this.#next.retirement = now + this.#options.timeoutMs * 3;
  }

  #inUse(now: number): boolean {
    return now - this.#usedAt < this.#options.timeoutMs * 60;
  }

  #fill(now: number): void {
    if (now < this.#next.dial || this.#stopped) return;
    const wanted = this.#inUse(now) && this.problem === undefined ? this.#options.size : 1;
    const held = this.#circuits.filter((circuit) => !circuit.outgoing).length;
    while (held + this.#dials.size < wanted) void this.#dial();
  }

  async #dial(): Promise<void> {
    const { upstream, dialler, timeoutMs } = this.#options;
    const identity = this.#spareIdentities.pop() ?? `croft-${randomBytes(12).toString("hex")}`;
    const connect = async (url: URL): Promise<Connection> =>
      (await dialler.connect({ url, pins: [] }, identity)).connection;
    const dial = {};
    this.#dials.add(dial);
    this.#next.dial = performance.now() + timeoutMs / 10;
    try {
      const dialled = await dialler.connect(upstream, identity);
      if (!this.#dials.delete(dial)) return dialled.connection.destroy();
      this.#admit(new Circuit({ ...dialled, url: upstream.url, identity, timeoutMs, connect }));
    } catch (error) {
      if (!this.#dials.delete(dial)) return;
      this.#dialProblem = (error as Error).message;
      this.#next.dial = performance.now() + (timeoutMs / 20) * Math.min(2 ** this.#dialFailures++, 6);
      if (this.#dials.size > 0) return;
      this.#arrival?.reject(error);
    }
    this.#arrival = undefined;
    this.#report();
  }

  /** The circuits that are on their way out finish what they carry, so a change of circuit loses no query. */
  #admit(arrived: Circuit): void {
    for (const circuit of this.#circuits) if (circuit.outgoing) this.#draining.add(circuit);
    this.#circuits = [...this.#circuits.filter((circuit) => !circuit.outgoing), arrived];
    this.#dialProblem = undefined;
    this.#dialFailures = 0;
    this.#arrival?.resolve();
  }

  #report(): void {
    const { problem } = this;
    const state = problem === undefined ? "up" : "down";
    if (state === this.#reported || this.#stopped) return;
    this.#reported = state;
    if (problem === undefined) this.#options.log.info({ upstream: this.label }, "upstream is reachable");
    else this.#options.log.warn({ upstream: this.label }, `upstream is failing: ${problem}`);
  }
}
