import type { Log } from "../runtime/log.ts";
import type { Client, Clients } from "./clients.ts";
import type { Resolution, Resolver, Soon } from "./resolver.ts";
import { Timeout } from "./upstream/race.ts";
import { extendedError, largestMessage, rcode } from "./wire/format.ts";
import { type Query, readQuery } from "./wire/query.ts";
import { dottedName, type Question, questionType } from "./wire/question.ts";
import { answerReply, errorReply, explanation } from "./wire/reply.ts";
import { typeName } from "./wire/type-names.ts";

const prohibited = explanation(extendedError.prohibited);
const unreachable = explanation(extendedError.noReachableAuthority);
const networkError = explanation(extendedError.networkError);

/** Turns a client's packet into its reply, and counts what became of it. */
export class Responder {
  /** Each packet counts under one of these. */
  readonly results = {
    hit: 0,
    miss: 0,
    stale: 0,
    local: 0,
    blocked: 0,
    failed: 0,
    overloaded: 0,
    refused: 0,
    invalid: 0,
  };
  readonly clients: Clients;
  /** Called for each query that had to wait. */
  onWait: (milliseconds: number) => void = () => {};
  /** Called for each question, with `logNames` alone. */
  onNamed: (client: string, question: Question, resolution: Resolution) => void = () => {};
  readonly #resolver: Resolver;
  readonly #logNames: boolean;
  readonly #log: Log;
  readonly #warned = new Set<string>();

  constructor(resolver: Resolver, logNames: boolean, log: Log) {
    this.#resolver = resolver;
    this.clients = resolver.clients;
    this.#logNames = logNames;
    this.#log = log;
  }

  /** Never throws or rejects. Undefined means that the packet gets no reply. */
  answer(packet: Buffer, address: string, transport: "udp" | "tcp"): Soon<Buffer> | undefined {
    const now = performance.now();
    const client = this.clients.at(address);
    if (transport === "udp" && client.allowed && this.clients.floods(client, now)) return void this.#drop(client);
    const query = readQuery(packet);
    if (query !== undefined && !client.allowed) return this.#refuse(query, client);
    if (query === undefined || typeof query.question === "number") {
      this.results.invalid++;
      return query && errorReply(query, query.question as number);
    }
    const { question } = query;
    if (this.#logNames) {
      this.#log.info({ client: address, name: dottedName(question), type: typeName(questionType(question)) }, "query");
    }

    const limit = transport === "udp" ? query.udpSize : largestMessage;
    const resolution = this.#resolver.resolve(question, client, now);
    if (!(resolution instanceof Promise)) return this.#reply(query, question, client, resolution, limit);
    this.clients.countWaiting(client, 1);
    return resolution.then((late) => {
      this.clients.countWaiting(client, -1);
      this.onWait(performance.now() - now);
      return this.#reply(query, question, client, late, limit);
    });
  }

  #reply(query: Query, question: Question, client: Client, resolution: Resolution, limit: number): Buffer {
    const { result, outcome, age } = resolution;
    this.results[result]++;
    if (this.#logNames) this.onNamed(client.address, question, resolution);
    if (!(outcome instanceof Error)) return answerReply(query, outcome, age, limit);
    if (result === "overloaded")
      return errorReply(query, rcode.servFail, explanation(extendedError.other, outcome.message));
    return errorReply(query, rcode.servFail, outcome instanceof Timeout ? unreachable : networkError);
  }

  #refuse(query: Query, client: Client): Buffer {
    this.results.refused++;
    this.#warnOnce(client, 'refused a client. To serve it, add its subnet to "allow".');
    return errorReply(query, rcode.refused, prohibited);
  }

  #drop(client: Client): void {
    this.results.overloaded++;
    this.#warnOnce(
      client,
      'dropped queries of a client that floods. If it should ask so much, raise "limits.perSecond".',
    );
  }

  #warnOnce({ address }: Client, warning: string): void {
    if (!this.#warned.has(warning)) this.#log.warn({ client: address }, warning);
    this.#warned.add(warning);
  }
}
