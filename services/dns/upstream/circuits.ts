import { randomBytes } from "node:crypto";
import type { Log } from "../../runtime/log.ts";
import { Circuit } from "./circuit.ts";
import type { Connection } from "./connection.ts";
import { type Dialler, TunnelFailed } from "./dialler.ts";
import type { Upstream } from "./upstream.ts";

export interface CircuitsOptions {
  readonly upstream: Upstream;
  readonly dialler: Dialler;
  /** How long one query may take. Every other interval is a multiple of it. */
  readonly timeoutMs: number;
  readonly log: Log;
}

/** SOCKS credentials that no circuit has had, and so a circuit of their own. */
export const newIdentity = (): string => `croft-${randomBytes(12).toString("hex")}`;

/** The circuits to one upstream, from their dial to their close. */
export class Circuits {
  /** Those that take new requests. */
  held: Circuit[] = [];
  /** Called when a dial has ended, either way. */
  onDialled: () => void = () => {};
  readonly #options: CircuitsOptions;
  readonly #draining = new Set<Circuit>();
  /** Those of connections that the server closed. Using one again spares Tor the building of a circuit. */
  #spareIdentities: string[] = [];
  /** Each dial in progress. One that is no longer here when it connects predates a rotation. */
  readonly #dials = new Set<{ readonly since: number }>();
  #arrival: PromiseWithResolvers<void> | undefined;
  #failure: { readonly error: Error; readonly count: number; readonly since: number } | undefined;
  #nextDial = 0;
  #stopped = false;

  constructor(options: CircuitsOptions) {
    this.#options = options;
  }

  /** Why there is no circuit, once that is more than a moment's redial. */
  get problem(): string | undefined {
    if (this.held.length > 0) return undefined;
    if (this.#failure) return this.#failure.error.message;
    const limitMs = this.#options.timeoutMs * 1.5;
    const slow = this.#dials.values().some(({ since }) => performance.now() - since > limitMs);
    return slow ? `no connection within ${limitMs / 1000} s` : undefined;
  }

  /** Tor has gone away lately, as it does when it is restarted. That is no fault of the upstream's. */
  get awaitingTor(): boolean {
    return this.held.length === 0 && this.#tunnelFailure?.proxyAway === true;
  }

  /** A failure of Tor's that is recent enough for queries to wait for its end. In a long outage they fail at once. */
  get #tunnelFailure(): TunnelFailed | undefined {
    const { error, since = 0 } = this.#failure ?? {};
    return error instanceof TunnelFailed && performance.now() - since < this.#options.timeoutMs * 3 ? error : undefined;
  }

  /** Resolves when a new circuit has been admitted. All who wait share one dial. */
  arrival(): Promise<void> {
    if (this.#stopped) return Promise.reject(new Error("the converter is stopping"));
    this.sweep(performance.now());
    this.#arrival ??= Promise.withResolvers();
    if (this.#dials.size === 0 && !this.#tunnelFailure) void this.#dial();
    return this.#arrival.promise;
  }

  /** Marks every circuit to go when a new one has come. */
  renew(): void {
    for (const circuit of this.held) circuit.outgoing = true;
    this.#spareIdentities = [];
    this.#dials.clear();
    this.#nextDial = 0;
  }

  /** Dials until `wanted` circuits are there or on their way. */
  fill(wanted: number, now: number): void {
    if (now < this.#nextDial || this.#stopped) return;
    const staying = this.held.filter((circuit) => !circuit.outgoing).length;
    while (staying + this.#dials.size < wanted) void this.#dial();
  }

  sweep(now: number): void {
    this.held = this.held.filter((circuit) => {
      if (circuit.open && circuit.check(now)) return true;
      if (circuit.open) {
        this.#options.log.warn(
          { upstream: this.#options.upstream.label },
          "a connection has gone silent; dialling again",
        );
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

  stop(): void {
    this.#stopped = true;
    this.#dials.clear();
    this.#arrival?.reject(new Error("the converter is stopping"));
    for (const circuit of [...this.held.splice(0), ...this.#draining]) circuit.destroy();
  }

  async #dial(): Promise<void> {
    const { upstream, dialler, timeoutMs } = this.#options;
    const identity = this.#spareIdentities.pop() ?? newIdentity();
    const connect = async (url: URL): Promise<Connection> =>
      (await dialler.connect({ url, pins: [] }, identity)).connection;
    const dial = { since: performance.now() };
    this.#dials.add(dial);
    this.#nextDial = dial.since + timeoutMs / 10;
    try {
      const dialled = await dialler.connect(upstream, identity);
      if (!this.#dials.delete(dial)) return dialled.connection.destroy();
      this.#admit(new Circuit({ ...dialled, url: upstream.url, identity, timeoutMs, connect }));
    } catch (error) {
      if (!this.#dials.delete(dial)) return;
      this.#dialFailed(error as Error);
    }
    this.onDialled();
  }

  #dialFailed(error: Error): void {
    const now = performance.now();
    const { count = 0, since = now } = this.#failure ?? {};
    this.#failure = { error, count: count + 1, since: this.held.length > 0 ? now : since };
    const stepMs = this.#options.timeoutMs / 20;
    this.#nextDial = this.awaitingTor ? now : now + stepMs * Math.min(2 ** count, this.#tunnelFailure ? 2 : 6);
    if (this.#dials.size > 0 || (this.#tunnelFailure && this.held.length === 0)) return;
    this.#arrival?.reject(error);
    this.#arrival = undefined;
  }

  /** The circuits that are on their way out finish what they carry, so a change of circuit loses no query. */
  #admit(arrived: Circuit): void {
    for (const circuit of this.held) if (circuit.outgoing) this.#draining.add(circuit);
    this.held = [...this.held.filter((circuit) => !circuit.outgoing), arrived];
    this.#failure = undefined;
    this.#arrival?.resolve();
    this.#arrival = undefined;
  }
}
