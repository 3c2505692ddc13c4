import { type Connection, ConnectionLost, type HttpRequest, type HttpResponse } from "./connection.ts";

interface Pending {
  readonly sentAt: number;
  fail: (error: Error) => void;
  cancel: () => void;
}

function nothing(): void {}

/** The weight of the newest sample in a circuit's latency. */
const smoothing = 0.25;
/** A circuit is pinged until it has this many samples, and not judged before. */
const samplesToJudge = 4;
const mostRedirects = 3;
const redirectStatuses = new Set([301, 302, 307, 308]);

export interface CircuitOptions {
  readonly url: URL;
  readonly connection: Connection;
  /** The SOCKS credentials, which name the circuit to Tor. */
  readonly identity: string;
  readonly roundTripMs: number;
  readonly timeoutMs: number;
  /** Connects to another origin by the same circuit. */
  readonly connect: (url: URL) => Promise<Connection>;
}

/** One path to an upstream, and how well it is doing. Without Tor it is just a connection. */
export class Circuit {
  /** It is to be replaced, and serves only until then. */
  outgoing = false;
  /** Requests that have failed since one succeeded. */
  failures = 0;
  /** It has failed the probe too, so the fault is not with the names that it was asked. */
  failedProbe = false;
  readonly #options: CircuitOptions;
  readonly #pending = new Set<Pending>();
  readonly #detours = new Map<string, Promise<Connection>>();
  /** A mean of logarithms, so that one slow recursion does not condemn a fast circuit. */
  #logLatency: number;
  #samples = 1;
  #heardAt = performance.now();
  #pingedAt: number | undefined;

  constructor(options: CircuitOptions) {
    this.#options = options;
    this.#logLatency = Math.log1p(options.roundTripMs);
  }

  get identity(): string {
    return this.#options.identity;
  }

  get protocol(): string {
    return this.#options.connection.protocol;
  }

  get open(): boolean {
    return this.#options.connection.open;
  }

  get idle(): boolean {
    return this.#pending.size === 0;
  }

  get latencyMs(): number {
    return Math.expm1(this.#logLatency);
  }

  get measured(): boolean {
    return this.#samples >= samplesToJudge;
  }

  /** How long a new request can expect to wait. A circuit that has gone quiet is as slow as its silence. */
  cost(now: number): number {
    return Math.max(this.latencyMs, this.#silenceMs(now)) * (1 + this.failures + this.#pending.size / 50);
  }

  request(request: HttpRequest): Promise<HttpResponse> {
    return new Promise((resolve, reject) => {
      const fail = (error: Error): void => {
        if (this.#release(pending)) reject(error);
      };
      const pending: Pending = { sentAt: performance.now(), fail, cancel: nothing };
      this.#pending.add(pending);
      const done = (response: HttpResponse): void => {
        if (!this.#release(pending)) return;
        this.#heard(pending.sentAt);
        resolve(response);
      };
      try {
        this.#send(this.#options.connection, this.#options.url, request, pending, 0, done);
      } catch (error) {
        fail(error as Error);
      }
    });
  }

  /** Times out old requests, and pings when there is reason to. Returns false if the path has gone dead. */
  check(now: number): boolean {
    const { connection, timeoutMs } = this.#options;
    for (const pending of this.#pending) {
      if (now - pending.sentAt < timeoutMs) break;
      const { fail, cancel } = pending;
      fail(new Error(`no reply within ${timeoutMs / 1000} s`));
      cancel();
    }
    // Where every circuit is slow, a fixed wait would take each of them for dead, and none would live to answer.
    const graceMs = Math.min(this.latencyMs * 4, timeoutMs);
    if (connection.protocol !== "h2") return this.#silenceMs(now) < Math.max(timeoutMs * 0.6, graceMs);
    if (this.#pingedAt !== undefined) {
      return now - Math.max(this.#pingedAt, this.#heardAt) < Math.max(timeoutMs * 0.3, graceMs);
    }

    if (!this.measured || this.#silenceMs(now) > timeoutMs * 0.1 || now - this.#heardAt > timeoutMs * 1.5) {
      this.#pingedAt = now;
      connection.ping(() => {
        this.#pingedAt = undefined;
        this.#heard(now);
      });
    }
    return true;
  }

  destroy(): void {
    for (const pending of this.#pending) pending.fail(new ConnectionLost());
    this.#options.connection.destroy();
    for (const detour of this.#detours.values()) detour.then((connection) => connection.destroy()).catch(() => {});
  }

  /** A busy Set's discarded tables outlive their members until a full collection, so a finished one is emptied. */
  #release(pending: Pending): boolean {
    pending.fail = pending.cancel = nothing;
    return this.#pending.delete(pending);
  }

  /** For how long a reply has been owed with nothing heard. */
  #silenceMs(now: number): number {
    const oldest = this.#pending.values().next().value;
    return oldest === undefined ? 0 : now - Math.max(oldest.sentAt, this.#heardAt);
  }

  #heard(sentAt: number): void {
    this.#heardAt = performance.now();
    this.#logLatency += (Math.log1p(this.#heardAt - sentAt) - this.#logLatency) * smoothing;
    this.#samples++;
  }

  #send(
    connection: Connection,
    url: URL,
    request: HttpRequest,
    pending: Pending,
    redirects: number,
    done: (response: HttpResponse) => void,
  ): void {
    if (!connection.open) throw new ConnectionLost();
    let settled = false;
    pending.cancel = connection.send(request, (outcome) => {
      if (settled) return;
      settled = true;
      if (outcome instanceof Error) return pending.fail(outcome);
      if (!redirectStatuses.has(outcome.status) || outcome.location === undefined) return done(outcome);

      const target = URL.parse(outcome.location, url.href);
      if (target?.protocol !== "https:") return pending.fail(new Error("the reply redirects away from HTTPS"));
      if (redirects === mostRedirects) return pending.fail(new Error("the reply redirects too many times"));
      const redirected = { path: target.pathname + target.search, body: request.body };
      this.#connectionTo(target)
        .then((next) => this.#send(next, target, redirected, pending, redirects + 1, done))
        .catch(pending.fail);
    });
  }

  async #connectionTo(url: URL): Promise<Connection> {
    if (url.origin === this.#options.url.origin) return this.#options.connection;
    const known = this.#detours.get(url.origin);
    const connection = await known?.catch(() => undefined);
    if (connection?.open) return connection;
    if (!this.open) throw new ConnectionLost();
    if (this.#detours.get(url.origin) === known) {
      if (!known && this.#detours.size === mostRedirects) throw new Error("the replies redirect to too many hosts");
      this.#detours.set(url.origin, this.#options.connect(url));
    }
    return this.#detours.get(url.origin) as Promise<Connection>;
  }
}
