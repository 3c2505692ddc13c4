import type { Log } from "../runtime/log.ts";
import { type Endpoint, parseEndpoint } from "../runtime/settings.ts";
import { accessList } from "./access.ts";
import { Cache, type Entry } from "./cache.ts";
import { askLan } from "./lan.ts";
import { Latencies } from "./latencies.ts";
import type { DnsSettings } from "./settings.ts";
import { Timeout } from "./upstream/race.ts";
import { type Answer, isUsable } from "./wire/answer.ts";
import { extendedError, largestMessage, rcode } from "./wire/format.ts";
import { type Query, readQuery } from "./wire/query.ts";
import { dottedName, type Question, questionType } from "./wire/question.ts";
import { answerReply, errorReply, explanation } from "./wire/reply.ts";
import { typeName } from "./wire/type-names.ts";
import { Zones } from "./zones.ts";

/** Where the questions that may leave the LAN go. */
export interface Forwarder {
  readonly down: boolean;
  resolve(question: Question): Promise<Answer>;
}

/** A reply that is at hand is not wrapped in a promise, which would cost a cache hit a good part of its time. */
export type Reply = Buffer | Promise<Buffer> | undefined;

const prohibited = explanation(extendedError.prohibited);
const overloaded = explanation(extendedError.other, "too many queries in flight");
const unreachable = explanation(extendedError.noReachableAuthority);
const networkError = explanation(extendedError.networkError);

/** Turns a client's packet into its reply: from the cache, a local zone, the LAN's resolver or an upstream. */
export class Resolver {
  /** Each packet counts under one of these. */
  readonly results = { hit: 0, miss: 0, stale: 0, local: 0, failed: 0, overloaded: 0, refused: 0, invalid: 0 };
  readonly cache: Cache;
  readonly allows: (address: string) => boolean;
  /** Of the queries that had to wait. */
  readonly latencies = new Latencies(1024);
  /** Called with each such wait. */
  onWait: (milliseconds: number) => void = () => {};
  prefetches = 0;
  waiting = 0;
  readonly #settings: DnsSettings;
  readonly #forwarder: Forwarder;
  readonly #log: Log;
  readonly #zones: Zones;
  readonly #lan: Endpoint | undefined;
  readonly #inFlight = new Map<Question, Promise<Answer | Error>>();
  #warnedOfRefusal = false;

  constructor(settings: DnsSettings, forwarder: Forwarder, log: Log) {
    this.#settings = settings;
    this.#forwarder = forwarder;
    this.#log = log;
    this.#zones = new Zones(settings.lan?.zones);
    this.#lan = settings.lan && parseEndpoint(settings.lan.resolver);
    this.allows = accessList(settings.allow);
    this.cache = new Cache(settings.cache, (question) => this.#prefetch(question));
  }

  /** Never throws or rejects. Undefined means that the packet gets no reply. */
  answer(packet: Buffer, client: string, transport: "udp" | "tcp"): Reply {
    const query = readQuery(packet);
    if (query !== undefined && !this.allows(client)) return this.#refuse(query, client);
    if (query === undefined || typeof query.question === "number") {
      this.results.invalid++;
      return query && errorReply(query, query.question as number);
    }
    const { question } = query;
    if (this.#settings.logNames) {
      this.#log.info({ client, name: dottedName(question), type: typeName(questionType(question)) }, "query");
    }

    const limit = transport === "udp" ? query.udpSize : largestMessage;
    const now = performance.now();
    const entry = this.cache.get(question, now);
    const age = entry === undefined ? 0 : Math.floor((now - entry.storedAt) / 1000);
    if (entry === undefined || age >= entry.ttl) return this.#miss(query, question, entry, limit);
    this.results.hit++;
    return answerReply(query, entry, age, limit);
  }

  #refuse(query: Query, client: string): Buffer {
    this.results.refused++;
    if (!this.#warnedOfRefusal) this.#log.warn({ client }, 'refused a client. To serve it, add its subnet to "allow".');
    this.#warnedOfRefusal = true;
    return errorReply(query, rcode.refused, prohibited);
  }

  #miss(query: Query, question: Question, stale: Entry | undefined, limit: number): Reply {
    const route = this.#zones.route(question);
    if (typeof route !== "string") {
      this.results.local++;
      return answerReply(query, route, 0, limit);
    }
    const outcome = this.waiting < this.#settings.limits.queries ? this.#fetch(question, route) : undefined;
    // In a known outage the fetch is only a check, and not worth the client's time (RFC 8767, section 5).
    if (stale && (outcome === undefined || (route === "upstream" && this.#forwarder.down))) {
      this.results.stale++;
      return answerReply(query, stale, "stale", limit);
    }
    if (outcome) return this.#await(query, outcome, stale, limit);
    this.results.overloaded++;
    return errorReply(query, rcode.servFail, overloaded);
  }

  async #await(
    query: Query,
    pending: Promise<Answer | Error>,
    stale: Entry | undefined,
    limit: number,
  ): Promise<Buffer> {
    const since = performance.now();
    this.waiting++;
    const outcome = await (stale ? within(pending, this.#settings.cache.staleWaitSeconds * 1000) : pending);
    this.waiting--;
    const waited = performance.now() - since;
    this.latencies.add(waited);
    this.onWait(waited);

    const answer = outcome instanceof Error ? undefined : outcome;
    const usable = answer !== undefined && isUsable(answer);
    this.results[usable ? "miss" : stale ? "stale" : "failed"]++;
    if (stale && !usable) return answerReply(query, stale, "stale", limit);
    if (answer) return answerReply(query, answer, 0, limit);
    return errorReply(query, rcode.servFail, outcome instanceof Timeout ? unreachable : networkError);
  }

  /** Joins the fetch of this question that is under way, or starts one. Undefined if too many are under way. */
  #fetch(question: Question, route: "upstream" | "lan"): Promise<Answer | Error> | undefined {
    const shared = this.#inFlight.get(question);
    if (shared || this.#inFlight.size >= this.#settings.limits.queries) return shared;
    const asked =
      route === "lan"
        ? askLan(this.#lan as Endpoint, question, this.#settings.timeoutSeconds * 1000)
        : this.#forwarder.resolve(question);
    const outcome = asked.then(
      (answer) => {
        this.#inFlight.delete(question);
        this.cache.store(question, answer, performance.now());
        return answer;
      },
      (error: Error) => {
        this.#inFlight.delete(question);
        this.#log.debug({ route }, `a query failed: ${error.message}`);
        return error;
      },
    );
    this.#inFlight.set(question, outcome);
    return outcome;
  }

  #prefetch(question: Question): void {
    const route = this.#zones.route(question);
    // Half of the limit is kept for queries that a client is waiting on.
    if (typeof route !== "string" || this.#inFlight.size >= this.#settings.limits.queries / 2) return;
    this.prefetches++;
    void this.#fetch(question, route);
  }
}

/** The promise's value, or undefined if that takes too long. */
function within<Value>(promise: Promise<Value>, milliseconds: number): Promise<Value | undefined> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, milliseconds, undefined);
    void promise.then(resolve).finally(() => clearTimeout(timer));
  });
}
