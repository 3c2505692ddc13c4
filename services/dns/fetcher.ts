import type { Log } from "../runtime/log.ts";
import { type Endpoint, parseEndpoint } from "../runtime/settings.ts";
import { Cache } from "./cache.ts";
import { Failures, type Outcome } from "./failures.ts";
import { askLan } from "./local/lan.ts";
import type { Route, Zones } from "./local/zones.ts";
import type { DnsSettings } from "./settings.ts";
import { type Answer, isUsable, withLeastTtl } from "./wire/answer.ts";
import type { Question } from "./wire/question.ts";

/** Where the questions that may leave the LAN go. */
export interface Forwarder {
  readonly down: boolean;
  /** `urgent` says that a client is waiting, so that slow requests are worth repeating. */
  resolve(question: Question, urgent: boolean): Promise<Answer>;
}

/** Asks other resolvers, once for all who want to know, and remembers their answers and failures. */
export class Fetcher {
  readonly cache: Cache;
  readonly failures = new Failures();
  prefetches = 0;
  readonly #settings: DnsSettings;
  readonly #forwarder: Forwarder;
  readonly #zones: Zones;
  readonly #log: Log;
  readonly #lan: Endpoint | undefined;
  readonly #inFlight = new Map<Question, Promise<Outcome>>();

  constructor(settings: DnsSettings, forwarder: Forwarder, zones: Zones, log: Log) {
    this.#settings = settings;
    this.#forwarder = forwarder;
    this.#zones = zones;
    this.#log = log;
    this.#lan = settings.lan && parseEndpoint(settings.lan.resolver);
    this.cache = new Cache(settings.cache, (question) => this.#prefetch(question));
  }

  /** Whether all who could be asked by this route are known to be failing. */
  isDown(route: Route): boolean {
    return route === "upstream" && this.#forwarder.down;
  }

  /** The fetch of this question that is under way, if there is one. */
  joined(question: Question): Promise<Outcome> | undefined {
    return this.#inFlight.get(question);
  }

  /** Resolves when the fetches that are now under way have ended. */
  async settled(): Promise<void> {
    await Promise.all(this.#inFlight.values());
  }

  /** Never rejects. */
  fetch(question: Question, route: Route, urgent: boolean = true): Promise<Outcome> {
    const shared = this.#inFlight.get(question);
    if (shared) return shared;
    const asked =
      route === "lan" && this.#lan
        ? askLan(this.#lan, question, this.#settings.timeoutSeconds * 1000)
        : this.#forwarder.resolve(question, urgent);
    const settle = (outcome: Outcome): Outcome => this.#remember(question, route, outcome);
    const outcome = asked.then(settle, settle);
    this.#inFlight.set(question, outcome);
    return outcome;
  }

  /** Forgets the chosen questions' answers and failures, and gives the number of answers. */
  flush(chosen: (question: Question) => boolean): number {
    this.failures.forget(chosen);
    return this.cache.forget(chosen);
  }

  #remember(question: Question, route: Route, outcome: Outcome): Outcome {
    const now = performance.now();
    this.#inFlight.delete(question);
    if (outcome instanceof Error) this.#log.debug({ route }, `a query failed: ${outcome.message}`);
    if (outcome instanceof Error || !isUsable(outcome)) {
      this.failures.add(question, outcome, now, this.isDown(route));
      return outcome;
    }
    this.failures.delete(question);
    const answer = withLeastTtl(this.#zones.reconcile(question, outcome), question, this.#settings.cache.minSeconds);
    return this.cache.store(question, answer, now) ?? answer;
  }

  #prefetch(question: Question): void {
    const route = this.#zones.route(question);
    // Half of the limit is kept for queries that a client is waiting on.
    if (typeof route !== "string" || this.#inFlight.size >= this.#settings.limits.queries / 2) return;
    this.prefetches++;
    void this.fetch(question, route, false);
  }
}
