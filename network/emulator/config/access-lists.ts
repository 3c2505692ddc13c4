import { isIPv4 } from "node:net";
import { ip2long } from "netmask";
import type { Stanza } from "./stanza.ts";

export type ListKind = "standard" | "extended";

export interface AccessList {
  readonly name: string;
  readonly kind: ListKind;
  readonly entries: readonly Entry[];
}

export interface Entry {
  readonly sequence: number;
  /** From `permit`, `deny` or `remark` on. */
  readonly text: string;
}

export function kindOfNumber(name: string): ListKind | undefined {
  const number = /^\d+$/.test(name) ? Number(name) : 0;
  if ((number >= 1 && number <= 99) || (number >= 1300 && number <= 1999)) return "standard";
  return (number >= 100 && number <= 199) || (number >= 2000 && number <= 2699) ? "extended" : undefined;
}

/** Entries that are printed without a sequence number count in tens. A remark shares that of the entry after it. */
export function numberEntries(lines: readonly string[]): Entry[] {
  let last = 0;
  return lines.map((line) => {
    const [, given, text = ""] = /^(?:(\d+) +)?(.*)$/.exec(line) ?? [];
    const sequence = given ? Number(given) : last + 10;
    if (!text.startsWith("remark")) last = sequence;
    return { sequence, text };
  });
}

export function readAccessList(root: Stanza, name: string): AccessList | undefined {
  for (const kind of ["standard", "extended"] as const) {
    const stanza = root.find(`ip access-list ${kind} ${name}`);
    if (stanza) return { name, kind, entries: numberEntries(stanza.children.map(({ text }) => text)) };
  }
  const kind = kindOfNumber(name);
  const lines = root.all(`access-list ${name}`).map(({ text }) => text.slice(`access-list ${name} `.length));
  return kind && lines.length > 0 ? { name, kind, entries: numberEntries(lines) } : undefined;
}

export function accessListNames(root: Stanza): string[] {
  const names = root
    .all(/^(ip )?access-list /)
    .map(({ text }) => /(?:standard|extended|^access-list) (\S+)/.exec(text));
  return [...new Set(names.flatMap((match) => match?.[1] ?? []))];
}

/** Takes `any`, `host A`, `A` or `A WILDCARD` off the front of `words`. */
function takeMatch(words: string[], address: string | undefined): boolean {
  const first = words.shift() ?? "";
  if (first === "any") return true;
  const base = first === "host" ? (words.shift() ?? "") : first;
  const wildcard = first !== "host" && isIPv4(words[0] ?? "") ? (words.shift() ?? "") : "0.0.0.0";
  if (address === undefined) return true;
  return isIPv4(base) && ((ip2long(base) ^ ip2long(address)) & ~ip2long(wildcard)) === 0;
}

/** A list that is missing or empty permits everything. Any other ends in an implicit deny. */
export function permitsGroup(list: AccessList | undefined, group: string, source?: string): boolean {
  const rules = list?.entries.filter(({ text }) => /^(permit|deny)/.test(text)) ?? [];
  if (rules.length === 0) return true;
  const rule = rules.find(({ text }) => {
    const words = text.split(/ +/).slice(1);
    if (list?.kind === "standard") return takeMatch(words, group);
    // With the source unknown, a rule that denies only some sources cannot rule the group out.
    if (source === undefined && text.startsWith("deny") && words[1] !== "any") return false;
    return /^(ip|udp)$/.test(words.shift() ?? "") && takeMatch(words, source) && takeMatch(words, group);
  });
  return rule?.text.startsWith("permit") ?? false;
}
