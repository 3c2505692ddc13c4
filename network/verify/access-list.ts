import { isIPv4 } from "node:net";
import { Netmask } from "netmask";
import type { Config } from "../ios/config.ts";

/** A UDP packet. What is left out is not known, except that a port which a host picks is above 1023. */
export interface Packet {
  readonly source?: string | undefined;
  readonly destination?: string | undefined;
  readonly sourcePort?: number;
  readonly destinationPort?: number;
}

/** `unknown` when the answer turns on something not known, or on syntax such as an object group. */
export type Ruling = "permit" | "deny" | "unknown";

/** Undefined is "perhaps". */
type Match = boolean | undefined;

/** What an interface's `ip access-group` does with a packet. */
export function ruleOnPacket(config: Config, acl: string, packet: Packet): Ruling {
  return rule(config, acl, packet.source, packet);
}

/** What a boundary's or an RP's ACL does with a group, which a standard list matches as its only address. */
export function ruleOnGroup(config: Config, acl: string, group: string, source?: string): Ruling {
  return rule(config, acl, group, { source, destination: group });
}

function rule(config: Config, acl: string, standardAddress: string | undefined, packet: Packet): Ruling {
  const entries = entriesOf(config, acl);
  // IOS lets everything through a list that is not defined.
  if (entries.length === 0) return "permit";
  const possible = new Set<string>();
  for (const [action = "", ...words] of [...entries, ["deny", "any"]]) {
    const standard = words[0] === "any" || words[0] === "host" || isIPv4(words[0] ?? "");
    const match = standard ? takeAddress(words, standardAddress) : matchExtended(words, packet);
    if (match !== false) possible.add(action);
    if (match === true) break;
  }
  if (possible.size > 1) return "unknown";
  return possible.has("permit") ? "permit" : "deny";
}

function entriesOf(config: Config, acl: string): string[][] {
  const numbered = `access-list ${acl} `;
  const lines = [
    ...[...config.stanzas.keys()]
      .filter((head) => head.startsWith(numbered))
      .map((head) => head.slice(numbered.length)),
    ...(config.stanzas.get(`ip access-list standard ${acl}`) ?? []),
    ...(config.stanzas.get(`ip access-list extended ${acl}`) ?? []),
  ];
  return lines
    .map((line) => line.replace(/^\d+ /, "").replace(/ log(?:-input)?\b.*/, ""))
    .flatMap((line) => (line.startsWith("evaluate ") ? [`permit object-group ${line}`] : [line]))
    .filter((line) => /^(?:permit|deny) /.test(line))
    .map((line) => line.split(" "));
}

function matchExtended([protocol = "", ...words]: string[], packet: Packet): Match {
  if (protocol === "object-group") return undefined;
  if (!["ip", "udp", "17"].includes(protocol)) return false;
  const matches = [
    takeAddress(words, packet.source),
    takePort(words, packet.sourcePort),
    takeAddress(words, packet.destination),
    takePort(words, packet.destinationPort),
  ];
  if (matches.includes(false) || words.includes("fragments")) return false;
  return matches.includes(undefined) || words.length > 0 ? undefined : true;
}

/** Removes `any`, `host A` or `A WILDCARD` from the front of the words, and matches it. */
function takeAddress(words: string[], address: string | undefined): Match {
  const first = words.shift() ?? "";
  if (first === "any") return true;
  const base = isIPv4(first) ? first : (words.shift() ?? "");
  const wildcard = isIPv4(first) && isIPv4(words[0] ?? "") ? (words.shift() ?? "") : "0.0.0.0";
  if (address === undefined || !isIPv4(base)) return undefined;
  // A wildcard need not be contiguous, so it cannot be made a prefix.
  return ((bitsOf(address) ^ bitsOf(base)) & ~bitsOf(wildcard)) === 0;
}

const bitsOf = (address: string): number => new Netmask(address, 32).netLong;

function takePort(words: string[], port: number | undefined): Match {
  if (!/^(?:eq|neq|gt|lt|range)$/.test(words[0] ?? "")) return true;
  const operator = words.shift();
  const end = words.findIndex((word) => /^(?:any|host|object-group|dscp|precedence|time-range|ttl)$|\./.test(word));
  // IOS prints a few ports by name, and has no name for SSDP's.
  const ports = words.splice(0, end < 0 ? words.length : end).map(Number);
  const [first = Number.NaN, second = Number.NaN] = ports;
  if (port === undefined) {
    if (operator === "gt" && first <= 1023) return true;
    const allLow = ports.every((each) => Number.isNaN(each) || each <= 1023);
    return allLow && operator !== "gt" ? operator === "neq" : undefined;
  }
  if (operator === "eq" || operator === "neq") return ports.includes(port) === (operator === "eq");
  if (ports.some(Number.isNaN)) return undefined;
  if (operator === "range") return port >= first && port <= second;
  return operator === "gt" ? port > first : port < first;
}
