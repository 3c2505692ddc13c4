import { isIP } from "node:net";
import { ipv4, ipv6 } from "../json/fields.ts";
import { recordData } from "../json/record-data.ts";
import { toWireName } from "../names.ts";
import type { Answer } from "../wire/answer.ts";
import { composeAnswer } from "../wire/compose.ts";
import { flag, rcode, recordType } from "../wire/format.ts";
import { type Question, questionType, renamed, wireName } from "../wire/question.ts";
import { readRecords, type WireRecord } from "../wire/records.ts";
import type { RecordSettings } from "./settings.ts";

export const localTtl = 300;
const soa = recordData(recordType.soa, `localhost. nobody.invalid. 1 3600 1200 604800 ${localTtl}`);

const bytes = (wire: string): Buffer => Buffer.from(wire, "latin1");

export function localRecord(owner: string, type: number, data: Buffer): WireRecord {
  return { name: bytes(owner), type, ttl: localTtl, data };
}

export const soaRecord = (zone: string): WireRecord => localRecord(zone, recordType.soa, soa);

/** Those of a name's `records` that were asked for, or else the SOA of `zone`, which lets a client keep the "none". */
export function selectAnswer(question: Question, records: readonly WireRecord[], zone: string): Answer {
  const asked = questionType(question);
  const wanted = records.filter(({ type }) => type === asked || asked === recordType.any);
  return composeAnswer(question, flag.authoritative, wanted, wanted.length > 0 ? [] : [soaRecord(zone)]);
}

/** Local aliases that end at a name which somebody else has to answer. */
export class Alias {
  readonly target: Question;
  readonly #question: Question;
  readonly #chain: readonly WireRecord[];

  constructor(question: Question, chain: readonly WireRecord[], target: string) {
    this.#question = question;
    this.#chain = chain;
    this.target = renamed(question, target);
  }

  /** The aliases, then the target's own answer, which has been kept for `age` seconds. */
  complete(answer: Answer, age: number = 0): Answer {
    const aged = (record: WireRecord): WireRecord => ({ ...record, ttl: Math.max(record.ttl - age, 0) });
    const { answers, authorities } = readRecords(answer.message);
    try {
      const records = [...this.#chain, ...answers.map(aged)];
      return {
        ...composeAnswer(this.#question, answer.rcode, records, authorities.map(aged)),
        options: answer.options,
      };
    } catch {
      // With the aliases, the largest of answers no longer fits in a message.
      return composeAnswer(this.#question, rcode.servFail, [], []);
    }
  }
}

function reverseName(address: Buffer): string {
  const parts = address.length === 4 ? [...address] : [...address.toString("hex")];
  return toWireName(`${parts.reverse().join(".")}.${address.length === 4 ? "in-addr" : "ip6"}.arpa`);
}

/** The names that the settings give. */
export class Records {
  readonly #byName = new Map<string, WireRecord[]>();

  /** A `captured` name is somebody else's, so it gives its address no PTR, and yields to one in `settings`. */
  constructor(settings: RecordSettings, captured: Readonly<Record<string, string>>) {
    for (const [name, value] of Object.entries(settings)) {
      const owner = toWireName(name);
      for (const text of new Set([value].flat())) {
        if (isIP(text) === 0) this.#add(owner, recordType.cname, bytes(toWireName(text)));
        else this.#addAddress(owner, isIP(text) === 4 ? ipv4(text) : ipv6(text));
      }
    }
    for (const [name, address] of Object.entries(captured)) {
      if (!this.#byName.has(toWireName(name))) this.#add(toWireName(name), recordType.a, ipv4(address));
    }
  }

  /** In wire form. */
  get names(): Iterable<string> {
    return this.#byName.keys();
  }

  find(question: Question): Answer | Alias | undefined {
    if (this.#byName.size === 0) return undefined;
    const asked = questionType(question);
    const chain: WireRecord[] = [];
    let name = wireName(question);
    let records = this.#byName.get(name);
    while (records?.[0]?.type === recordType.cname && asked !== recordType.cname && asked !== recordType.any) {
      chain.push(records[0]);
      name = records[0].data.toString("latin1");
      records = this.#byName.get(name);
    }
    if (chain.length === 0) return records && selectAnswer(question, records, name);
    if (records === undefined) return new Alias(question, chain, name);
    const found = records.filter(({ type }) => type === asked);
    return composeAnswer(question, flag.authoritative, [...chain, ...found], found.length > 0 ? [] : [soaRecord(name)]);
  }

  /** Most programs read only one PTR, so an address that has several names gets that of the first. */
  #addAddress(owner: string, address: Buffer): void {
    this.#add(owner, address.length === 4 ? recordType.a : recordType.aaaa, address);
    if (!this.#byName.has(reverseName(address))) this.#add(reverseName(address), recordType.ptr, bytes(owner));
  }

  #add(owner: string, type: number, data: Buffer): void {
    this.#byName.set(owner, [...(this.#byName.get(owner) ?? []), localRecord(owner, type, data)]);
  }
}
