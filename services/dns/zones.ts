import { ipv4, ipv6, name } from "./json/fields.ts";
import { recordData } from "./json/record-data.ts";
import { type Answer, readAnswer } from "./wire/answer.ts";
import { compose, type WireRecord } from "./wire/compose.ts";
import { flag, rcode, recordType } from "./wire/format.ts";
import { type Question, questionType, wireName } from "./wire/question.ts";

/** `lan` zones go to the LAN's resolver, and do not exist if there is none. `empty` ones have names but no records. */
type Kind = "lan" | "absent" | "empty" | "localhost" | "loopback";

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
const specialUse: Readonly<Record<Kind, readonly string[]>> = {
  lan: ["test", "local", "home.arpa", "internal", ...privateReverseZones],
  absent: ["invalid", "onion", "alt", "127.in-addr.arpa", `${"0.".repeat(32)}ip6.arpa`],
  empty: ["resolver.arpa"],
  localhost: ["localhost"],
  loopback: ["1.0.0.127.in-addr.arpa", `1.${"0.".repeat(31)}ip6.arpa`],
};

const localTtl = 300;
const soa = recordData(recordType.soa, `localhost. nobody.invalid. 1 3600 1200 604800 ${localTtl}`);

const localData: Readonly<Partial<Record<Kind, Readonly<Record<number, Buffer>>>>> = {
  localhost: { [recordType.a]: ipv4("127.0.0.1"), [recordType.aaaa]: ipv6("::1") },
  loopback: { [recordType.ptr]: name("localhost") },
};

function localAnswer(question: Question, zone: string, kind: Kind): Answer {
  const record = (owner: string, type: number, data: Buffer): WireRecord[] => [
    { name: Buffer.from(owner, "latin1"), type, ttl: localTtl, data },
  ];
  const data = localData[kind]?.[questionType(question)];
  const flags = flag.authoritative | (kind === "absent" || kind === "lan" ? rcode.nxDomain : rcode.noError);
  const message = data
    ? compose(question, flags, record(wireName(question), questionType(question), data), [])
    : compose(question, flags, [], record(zone, recordType.soa, soa));
  return readAnswer(message, question);
}

/** Decides which names may leave the LAN. */
export class Zones {
  /** By name in wire form, so that only whole labels match. */
  readonly #kinds = new Map<string, Kind>();
  readonly #hasLan: boolean;

  /** `lanZones` is undefined where the LAN has no resolver. */
  constructor(lanZones: readonly string[] | undefined) {
    this.#hasLan = lanZones !== undefined;
    for (const [kind, zones] of [...Object.entries(specialUse), ["lan", lanZones ?? []] as const]) {
      for (const zone of zones) this.#kinds.set(name(zone.toLowerCase()).toString("latin1"), kind as Kind);
    }
  }

  /** Whom to ask, or the answer itself. The longest zone that holds the name decides. */
  route(question: Question): "upstream" | "lan" | Answer {
    const spelt = wireName(question);
    let labels = 0;
    for (let offset = 0; offset < spelt.length - 1; offset += spelt.charCodeAt(offset) + 1, labels++) {
      const zone = spelt.slice(offset);
      const kind = this.#kinds.get(zone);
      if (kind !== undefined) return kind === "lan" && this.#hasLan ? "lan" : localAnswer(question, zone, kind);
    }
    // A bare name with an address is a host on the LAN. Other types are asked of top-level domains, as by validators.
    const bareHost =
      labels === 1 && (questionType(question) === recordType.a || questionType(question) === recordType.aaaa);
    return bareHost && this.#hasLan ? "lan" : "upstream";
  }
}
