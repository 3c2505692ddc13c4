import { readAuthorities } from "../../../files/certificates.ts";
import type { Log } from "../../runtime/log.ts";
import { parseEndpoint } from "../../runtime/settings.ts";
import type { DnsSettings } from "../settings.ts";
import type { Answer } from "../wire/answer.ts";
import { dottedName, type Question } from "../wire/question.ts";
import { Dialler } from "./dialler.ts";
import { HedgeBudget } from "./hedge-budget.ts";
import { Pool } from "./pool.ts";
import { Race } from "./race.ts";
import { parseUpstreams } from "./upstream.ts";

/** Every DoH resolver in the settings, as one. */
export class Upstreams {
  readonly pools: readonly Pool[];
  readonly budget: HedgeBudget;
  readonly timeoutMs: number;
  readonly #dialler: Dialler;
  readonly #log: Log;
  #timer: NodeJS.Timeout | undefined;
  #warnedOfLoop = false;

  constructor(settings: DnsSettings, log: Log) {
    const upstreams = parseUpstreams(settings.upstream);
    const socks = settings.socks === undefined ? undefined : parseEndpoint(settings.socks);
    const onion = upstreams.find(({ url }) => /\.onion\.?$/.test(url.hostname));
    if (onion && !socks) throw new Error(`upstream: only Tor can reach ${onion.label}. Set socks to Tor's SOCKS port.`);

    const timeoutMs = settings.timeoutSeconds * 1000;
    const authorities = settings.ca === undefined ? undefined : readAuthorities(settings.ca);
    const dialler = new Dialler({ socks, authorities, timeoutMs: timeoutMs * 1.5 });
    const size = socks ? settings.circuits : 1;
    this.pools = upstreams.map(
      (upstream, n) =>
        new Pool({ upstream, dialler, size, isolated: socks !== undefined, timeoutMs, preferred: n === 0, log }),
    );
    this.budget = new HedgeBudget(settings.hedgePercent);
    this.timeoutMs = timeoutMs;
    this.#dialler = dialler;
    this.#log = log;
  }

  start(): void {
    const intervalMs = this.timeoutMs / 40;
    let tendedAt = performance.now();
    let waited = false;
    const tend = (): void => {
      const now = performance.now();
      // After a stall of this process, replies lie unread. Judged before they are read, every circuit would seem dead.
      waited = !waited && now - tendedAt > intervalMs * 4;
      if (waited) return;
      tendedAt = now;
      for (const pool of this.pools) pool.tend(now);
    };
    this.#timer = setInterval(tend, intervalMs);
    tend();
  }

  /** Whether every upstream is known to be failing. */
  get down(): boolean {
    return this.pools.every((pool) => pool.problem !== undefined);
  }

  notReady(): string | undefined {
    if (this.pools.some((pool) => pool.ready)) return undefined;
    return this.pools.map((pool) => `${pool.label}: ${pool.problem ?? "still connecting"}`).join("; ");
  }

  resolve(question: Question, urgent: boolean): Promise<Answer> {
    if (this.#waitsForItself(question)) return Promise.reject(new Error("the upstream's own name is being looked up"));
    const failing = this.pools.filter((pool) => pool.problem !== undefined && !pool.awaitingTor);
    const order =
      failing.length === 0 ? this.pools : [...this.pools.filter((pool) => !failing.includes(pool)), ...failing];
    return new Race(question, order, this).run(urgent);
  }

  /** Resolves when every upstream that can be reached is on new circuits; rejects if none can. */
  async rotate(): Promise<void> {
    const outcomes = await Promise.allSettled(this.pools.map((pool) => pool.rotate()));
    const failures = outcomes.filter((outcome) => outcome.status === "rejected");
    if (failures.length === outcomes.length) throw failures[0]?.reason;
  }

  stop(): void {
    clearInterval(this.#timer);
    for (const pool of this.pools) pool.stop();
    this.#dialler.stop();
  }

  /** Where this host's resolver is the converter, a dial's lookup comes back as a query that would wait for that dial. */
  #waitsForItself(question: Question): boolean {
    const { lookups } = this.#dialler;
    if (lookups.length === 0 || !lookups.includes(dottedName(question)) || this.pools.some((pool) => pool.best()))
      return false;
    if (!this.#warnedOfLoop) {
      this.#log.warn(
        `this host asks the converter for ${dottedName(question)}, which the converter needs before it can answer. ` +
          "Pin an upstream's address, as in https://dns.example/dns-query#192.0.2.1, and give socks as an address.",
      );
    }
    this.#warnedOfLoop = true;
    return true;
  }
}
