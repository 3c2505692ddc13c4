import { ipv4, ipv6, name } from "../json/fields.ts";
import { nameAndParents, toWireName } from "../names.ts";
import type { Answer } from "../wire/answer.ts";
import { composeAnswer } from "../wire/compose.ts";
import { flag, rcode, recordType } from "../wire/format.ts";
import { type Question, questionType, wantsDnssec, wireName } from "../wire/question.ts";
import type { WireRecord } from "../wire/records.ts";
import { localRecord, selectAnswer, soaRecord } from "./records.ts";

/** Who is asked a question that the converter cannot answer itself. */
export type Route = "upstream" | "lan";

/**
 * `lan` zones go to the LAN's resolver, and without one are like `vacant` ones, which have an apex and nothing below.
 * `absent` ones lack even that. In `empty` ones every name exists, with no records.
 */
type Kind = "lan" | "vacant" | "absent" | "empty" | "localhost" | "loopback";

function range(first: number, last: number, suffix: string): string[] {
  return Array.from({ length: last - first + 1 }, (_, index) => `${first + index}.${suffix}`);
}

/** RFC 6303 and 7793. */
const privateReverseZones = [
  ...["0", "10", "168.192", "254.169", "2.0.192", "100.51.198", "113.0.203", "255.255.255.255"],
  ...range(16, 31, "172"),
  ...range(64, 127, "100"),
]
  .map((zone) => `${zone}.in-addr.arpa`)
  .concat(["c.f", "d.f", "8.e.f", "9.e.f", "a.e.f", "b.e.f", "8.b.d.0.1.0.0.2"].map((zone) => `${zone}.ip6.arpa`));

/** RFC 6761, 6762, 7686, 8375, 9462 and 9476, and ICANN's `internal`. */
const specialUse: readonly (readonly [Kind, readonly string[]])[] = [
  ["lan", ["test", "local", "home.arpa", "internal", ...privateReverseZones]],
  ["vacant", ["127.in-addr.arpa", `${"0.".repeat(32)}ip6.arpa`]],
  ["absent", ["invalid", "onion", "alt"]],
  ["empty", ["resolver.arpa"]],
  ["localhost", ["localhost"]],
  ["loopback", ["1.0.0.127.in-addr.arpa", `1.${"0.".repeat(31)}ip6.arpa`]],
];

/** A host that finds a SOA for `local` takes the zone for ordinary DNS, and stops looking in it by mDNS. */
const mdnsZone = toWireName("local");
/** The root has no delegation for these, so there is no proof to fetch. */
const undelegated = new Set(["test", "local", "internal"].map(toWireName));
/** What validators ask of a top-level domain. Any other question about one label is about a host on the LAN. */
const delegationTypes = new Set<number>([recordType.ds, recordType.dnskey, recordType.ns, recordType.soa]);

/** Undefined if the name does not exist. */
function zoneRecords(owner: string, zone: string, kind: Kind): WireRecord[] | undefined {
  const record = (type: number, data: Buffer): WireRecord => localRecord(owner, type, data);
  const apex = owner === zone ? [soaRecord(zone), record(recordType.ns, name("localhost"))] : [];
  if (kind === "localhost")
    return [record(recordType.a, ipv4("127.0.0.1")), record(recordType.aaaa, ipv6("::1")), ...apex];
  if (kind === "empty") return apex;
  if (owner !== zone || kind === "absent" || zone === mdnsZone) return undefined;
  return kind === "loopback" ? [record(recordType.ptr, name("localhost")), ...apex] : apex;
}

/** Decides which names may leave the LAN. */
export class Zones {
  /** By name in wire form, so that only whole labels match. */
  readonly #kinds = new Map<string, Kind>();
  /** The names that have a local one below them. NXDOMAIN for one of these would deny that too (RFC 8020). */
  readonly #parents = new Set<string>();
  readonly #hasLan: boolean;

  /** `lanZones` is undefined where the LAN has no resolver. `recordNames` are in wire form. */
  constructor(lanZones: readonly string[] | undefined, recordNames: Iterable<string>) {
    this.#hasLan = lanZones !== undefined;
    for (const [kind, zones] of [...specialUse, ["lan", lanZones ?? []] as const]) {
      for (const zone of zones) this.#kinds.set(toWireName(zone), kind);
    }
    for (const local of [...this.#kinds.keys(), ...recordNames]) {
      for (const parent of nameAndParents(local).drop(1)) this.#parents.add(parent);
    }
  }

  /** Whom to ask, or the answer itself. The longest zone that holds the name decides. */
  route(question: Question): Route | Answer {
    const owner = wireName(question);
    const [zone, kind] = this.#enclosing(owner, 0) ?? [];
    if (zone === undefined || kind === undefined) {
      const oneLabel = owner.length === owner.charCodeAt(0) + 2;
      return oneLabel && this.#hasLan && !delegationTypes.has(questionType(question)) ? "lan" : "upstream";
    }
    if (owner === zone && this.#asksForProof(question, zone, kind)) return "upstream";
    if (kind === "lan" && this.#hasLan) return "lan";
    const records = zoneRecords(owner, zone, kind) ?? (this.#parents.has(owner) ? [] : undefined);
    if (records) return selectAnswer(question, records, zone);
    return composeAnswer(question, flag.authoritative | rcode.nxDomain, [], [soaRecord(zone)]);
  }

  /** Another resolver's answer, unless it denies a name that has a local one below it. */
  reconcile(question: Question, answer: Answer): Answer {
    const denies = answer.rcode === rcode.nxDomain && this.#parents.has(wireName(question));
    return denies && questionType(question) !== recordType.ds ? selectAnswer(question, [], wireName(question)) : answer;
  }

  #enclosing(owner: string, from: number): [zone: string, kind: Kind] | undefined {
    for (let offset = from; offset < owner.length - 1; offset += owner.charCodeAt(offset) + 1) {
      const zone = owner.slice(offset);
      const kind = this.#kinds.get(zone);
      if (kind !== undefined) return [zone, kind];
    }
    return undefined;
  }

  /** A validator needs the public parent's word that a local zone is unsigned (RFC 8375, section 4). */
  #asksForProof(question: Question, zone: string, kind: Kind): boolean {
    if (questionType(question) !== recordType.ds || !wantsDnssec(question)) return false;
    const nested = this.#enclosing(zone, zone.charCodeAt(0) + 1) !== undefined;
    return (kind === "lan" || kind === "vacant") && !undelegated.has(zone) && !nested;
  }
}
