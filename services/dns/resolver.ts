import type { Log } from "../runtime/log.ts";
import { blockedAnswer } from "./block/answer.ts";
import type { Blocking } from "./block/blocking.ts";
import type { Filter, Ruling } from "./block/filter.ts";
import { rank } from "./block/rule.ts";
import { ageSeconds, type Entry } from "./cache.ts";
import { type Client, Clients } from "./clients.ts";
import type { Outcome } from "./failures.ts";
import { Fetcher, type Forwarder } from "./fetcher.ts";
import { Alias, Records } from "./local/records.ts";
import { type Route, Zones } from "./local/zones.ts";
import type { DnsSettings } from "./settings.ts";
import { isUsable } from "./wire/answer.ts";
import type { Question } from "./wire/question.ts";

/** What became of a question. */
export interface Resolution {
  readonly result: "hit" | "miss" | "stale" | "local" | "blocked" | "failed" | "overloaded";
  readonly outcome: Outcome | Entry;
  /** For how many whole seconds the answer has been kept. */
  readonly age: number | "stale";
  /** The rule that blocked it, or that let it through. */
  readonly ruling?: Ruling;
}

/** What is at hand is not wrapped in a promise, which would cost a cache hit a good part of its time. */
export type Soon<Value> = Value | Promise<Value>;

function andThen<From, To>(value: Soon<From>, next: (value: From) => To): Soon<To> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** The promise's value, or `fallback` if that takes too long. */
function within<Value>(promise: Promise<Value>, milliseconds: number, fallback: Value): Promise<Value> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, milliseconds, fallback);
    void promise.then(resolve).finally(() => clearTimeout(timer));
  });
}

const overload = new Error("too many queries in flight");

function fromOutcome(outcome: Outcome, stale: Entry | undefined): Resolution {
  if (!(outcome instanceof Error) && isUsable(outcome)) return { result: "miss", outcome, age: 0 };
  if (stale) return { result: "stale", outcome: stale, age: "stale" };
  return { result: outcome === overload ? "overloaded" : "failed", outcome, age: 0 };
}

function blocked(question: Question, filter: Filter, ruling: Ruling): Resolution {
  // An address of 0.0.0.0 would tell Firefox that DoH is welcome.
  const outcome = blockedAnswer(question, ruling.rank === rank.canary ? "nxdomain" : filter.answer);
  return { result: "blocked", outcome, age: 0, ruling };
}

/** Answers a question: from the local records, by a rule, from the cache, or by asking another resolver. */
export class Resolver {
  readonly clients: Clients;
  readonly fetcher: Fetcher;
  readonly #settings: DnsSettings;
  readonly #blocking: Blocking;
  readonly #records: Records;
  readonly #zones: Zones;
  #opening: Promise<void> | undefined;

  constructor(settings: DnsSettings, forwarder: Forwarder, blocking: Blocking, log: Log) {
    this.#settings = settings;
    this.#blocking = blocking;
    this.#records = new Records(settings.records ?? {}, settings.captured ?? {});
    this.#zones = new Zones(settings.lan?.zones, this.#records.names);
    this.clients = new Clients(settings);
    this.fetcher = new Fetcher(settings, forwarder, this.#zones, log);
  }

  get opening(): boolean {
    return this.#opening !== undefined;
  }

  /** Makes questions wait until the lists are read. One answer that slipped past them would be kept by its client. */
  holdUntil(opened: Promise<void>): void {
    this.#opening = opened.then(() => {
      this.#opening = undefined;
    });
  }

  isLocalRecord(question: Question): boolean {
    return this.#records.find(question) !== undefined;
  }

  /** Never throws or rejects. */
  resolve(question: Question, client: Client, now: number): Soon<Resolution> {
    const filter = this.#blocking.filter(client.group);
    const entry = this.fetcher.cache.get(question, now);
    if (entry?.passedBy === filter && ageSeconds(entry, now) < entry.ttl) return this.#hit(question, entry, now);

    const local = this.#records.find(question);
    if (local instanceof Alias) return this.#follow(local, client, now);
    if (local) return { result: "local", outcome: local, age: 0 };
    if (this.#opening) {
      if (!this.clients.mayWait(client)) return fromOutcome(overload, undefined);
      return this.#opening.then(() => this.resolve(question, client, performance.now()));
    }
    const ruling = filter.judge(question);
    if (ruling?.blocks) return blocked(question, filter, ruling);
    return andThen(this.#lookUp(question, client, entry, now), (found) =>
      this.#screen(question, found, filter, ruling),
    );
  }

  /** Groups share the cache, so targets are judged after it. A name that is allowed stays so, whatever they are. */
  #screen(question: Question, found: Resolution, filter: Filter, allowedBy: Ruling | undefined): Resolution {
    const { outcome } = found;
    if (outcome instanceof Error) return allowedBy ? { ...found, ruling: allowedBy } : found;
    const ruling = allowedBy ?? filter.judgeTargets(question, outcome);
    if (ruling?.blocks) return blocked(question, filter, ruling);
    if ("passedBy" in outcome) outcome.passedBy = filter;
    return ruling ? { ...found, ruling } : found;
  }

  #follow(alias: Alias, client: Client, now: number): Soon<Resolution> {
    const entry = this.fetcher.cache.get(alias.target, now);
    return andThen(this.#lookUp(alias.target, client, entry, now), (found) => {
      const { outcome, age } = found;
      if (outcome instanceof Error) return found;
      return age === "stale"
        ? { ...found, outcome: alias.complete(outcome, 0) }
        : { ...found, outcome: alias.complete(outcome, age), age: 0 };
    });
  }

  #hit(question: Question, entry: Entry, now: number): Resolution {
    this.fetcher.cache.countHit(question, entry, now);
    return { result: "hit", outcome: entry, age: ageSeconds(entry, now) };
  }

  #lookUp(question: Question, client: Client, entry: Entry | undefined, now: number): Soon<Resolution> {
    const route = this.#zones.route(question);
    if (typeof route !== "string") return { result: "local", outcome: route, age: 0 };
    if (entry && ageSeconds(entry, now) < entry.ttl) return this.#hit(question, entry, now);

    const failure = this.fetcher.failures.get(question, now);
    if (failure) return fromOutcome(failure, entry);
    if (!this.clients.mayWait(client)) return fromOutcome(overload, entry);
    const pending = this.fetcher.joined(question) ?? this.#fetchInTurn(question, route, client, now);
    if (entry === undefined) return pending.then((outcome) => fromOutcome(outcome, undefined));
    // In a known outage the fetch is only a check, and not worth the client's time (RFC 8767, section 5).
    if (this.fetcher.isDown(route)) return fromOutcome(overload, entry);
    const staleWaitMs = this.#settings.cache.staleWaitSeconds * 1000;
    return within(pending, staleWaitMs, overload).then((outcome) => fromOutcome(outcome, entry));
  }

  /** An upstream takes only so many requests at once, so a client that sent more would make every other one wait. */
  #fetchInTurn(question: Question, route: Route, client: Client, now: number): Promise<Outcome> {
    if (client.hasTurn) return client.inTurn(() => this.fetcher.fetch(question, route));
    const timeoutMs = this.#settings.timeoutSeconds * 1000;
    const queued = client.inTurn(async () =>
      performance.now() - now < timeoutMs ? this.fetcher.fetch(question, route) : overload,
    );
    return within(queued, timeoutMs, overload);
  }
}
