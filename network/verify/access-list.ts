import { Netmask } from "netmask";
import type { Config } from "../ios/config.ts";
import { type AccessList, accessList, type Entry } from "./acl/entries.ts";
import { protocols } from "./acl/names.ts";
import { addressSet, anyAddress, anyPort, type Packets, splitPackets } from "./acl/packets.ts";

/** `unknown` when the answer turns on something not known, or on syntax such as an object group. */
export type Ruling = "permit" | "deny" | "unknown";

/** What a list does with some of the packets that it was given. */
export interface Fate {
  readonly packets: Packets;
  readonly ruling: Ruling;
  /** The entry that decides, or that raises the doubt. The implicit deny has none. */
  readonly entry?: Entry | undefined;
}

interface Undecided {
  readonly packets: Packets;
  /** Earlier entries that may have taken them: at most one that permits, and one that denies. */
  readonly doubts: readonly Entry[];
}

/** Wildcards with holes can cut a set into very many parts. Past this many, the rest are left unjudged. */
const mostParts = 4096;

/** Sorts packets by the first entry that each one matches. */
export function sift({ entries }: AccessList, given: readonly Packets[]): Fate[] {
  // IOS lets everything through a list that is not defined.
  if (entries.length === 0) return given.map((packets) => ({ packets, ruling: "permit" }));
  const fates: Fate[] = [];
  let undecided = given.map((packets): Undecided => ({ packets, doubts: [] }));
  for (const entry of entries) {
    if (undecided.length > mostParts) {
      return [...fates, ...undecided.map(({ packets }): Fate => ({ packets, ruling: "unknown", entry }))];
    }
    undecided = undecided.flatMap((part) => {
      const matches = matchesKind(entry, part.packets);
      if (matches === false) return part;
      const { inside, outside } = splitPackets(part.packets, entry);
      const missed = outside.map((packets) => ({ ...part, packets }));
      if (matches) {
        fates.push(...inside.map((packets) => decide({ ...part, packets }, entry)));
        return missed;
      }
      if (part.doubts.some(({ permits }) => permits === entry.permits)) return part;
      return [...missed, ...inside.map((packets) => ({ packets, doubts: [...part.doubts, entry] }))];
    });
  }
  return [...fates, ...undecided.map((part) => decide(part, undefined))];
}

function decide({ packets, doubts }: Undecided, entry: Entry | undefined): Fate {
  const permits = entry?.permits ?? false;
  const rival = doubts.find((doubt) => doubt.permits !== permits);
  return rival ? { packets, ruling: "unknown", entry: rival } : { packets, ruling: permits ? "permit" : "deny", entry };
}

/** Everything but the addresses and the ports. Undefined is "perhaps". */
function matchesKind({ protocol, options, vague }: Entry, packets: Packets): boolean | undefined {
  if (protocol !== undefined && protocol !== packets.protocol) return false;
  const matches = options.map((word, at) => {
    if (options[at - 1] === "time-range") return undefined;
    if (word === "established" || word === "ack") return options.length === 1 ? packets.established : undefined;
    // A host's report is none of these, and playback sends no fragments.
    return /^(?:fragments|host-query|dvmrp|pim|trace)$/.test(word) ? false : undefined;
  });
  if (matches.includes(false)) return false;
  return vague || matches.includes(undefined) ? undefined : true;
}

/** One ruling for a whole set, which is `unknown` unless all its parts share it. */
export function commonRuling(fates: readonly Pick<Fate, "ruling">[]): Ruling {
  const [only = "permit", other] = new Set(fates.map(({ ruling }) => ruling));
  return other === undefined ? only : "unknown";
}

/** What a boundary's or an RP's ACL does with a group, which a standard list matches as its only address. */
export function ruleOnGroup(config: Config, acl: string, group: string, source?: string): Ruling {
  const list = accessList(config, acl);
  const sender = list.standard ? group : source;
  const packets = {
    protocol: protocols.udp,
    established: false,
    source: sender === undefined ? anyAddress : addressSet(new Netmask(sender, 32)),
    sourcePorts: anyPort,
    destination: addressSet(new Netmask(group, 32)),
    destinationPorts: anyPort,
  };
  return commonRuling(sift(list, [packets]));
}
