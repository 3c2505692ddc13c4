import { covers, type ListKind, type PacketMatch, readMatch } from "./rule.ts";
import type { Stanza } from "./stanza.ts";

export interface AccessList {
  readonly name: string;
  readonly kind: ListKind;
  /** In the order of their numbers. A remark has the number of the rule after it. */
  readonly entries: readonly Entry[];
}

export interface Entry {
  readonly sequence: number;
  /** From `permit`, `deny` or `remark` on. */
  readonly text: string;
}

export interface FilterRule extends Entry {
  readonly permit: boolean;
  /** Undefined for a rule that names an object group, or that the emulator cannot read for another reason. */
  readonly match: PacketMatch | undefined;
}

export const isRemark = ({ text }: Pick<Entry, "text">): boolean => text.startsWith("remark");

export const bySequence = (one: Entry, other: Entry): number =>
  one.sequence - other.sequence || Number(isRemark(other)) - Number(isRemark(one));

export function kindOfNumber(name: string): ListKind | undefined {
  const number = /^\d+$/.test(name) ? Number(name) : 0;
  if ((number >= 1 && number <= 99) || (number >= 1300 && number <= 1999)) return "standard";
  return (number >= 100 && number <= 199) || (number >= 2000 && number <= 2699) ? "extended" : undefined;
}

/** Entries that were loaded without a number count in tens, as they do after a reload. */
function readEntries(lines: readonly Stanza[], prefix = ""): Entry[] {
  let last = 0;
  const entries = lines.flatMap((line) => {
    const [, printed, text = ""] = /^(?:(\d+) +)?(.*)$/.exec(line.text.slice(prefix.length)) ?? [];
    if (text.startsWith("!")) return [];
    const sequence = line.sequence ?? (printed ? Number(printed) : last + 10);
    if (!isRemark({ text })) last = sequence;
    return { sequence, text };
  });
  let next: number | undefined;
  const owned = entries.toReversed().map((entry) => {
    if (!isRemark(entry)) next = entry.sequence;
    return { ...entry, sequence: next ?? entry.sequence };
  });
  return owned.reverse().sort(bySequence);
}

export function readAccessList(root: Stanza, name: string): AccessList | undefined {
  for (const kind of ["standard", "extended"] as const) {
    const stanza = root.find(`ip access-list ${kind} ${name}`);
    if (stanza) return { name, kind, entries: readEntries(stanza.children) };
  }
  const kind = kindOfNumber(name);
  const lines = root.all(`access-list ${name}`);
  return kind && lines.length > 0 ? { name, kind, entries: readEntries(lines, `access-list ${name} `) } : undefined;
}

export function accessListNames(root: Stanza): string[] {
  const names = root
    .all(/^(ip )?access-list /)
    .map(({ text }) => /(?:standard|extended|^access-list) (\S+)/.exec(text));
  return [...new Set(names.flatMap((match) => match?.[1] ?? []))];
}

export const standardHost = ({ text }: Pick<Entry, "text">): string | undefined =>
  /^(?:permit|deny) +([\d.]+)(?: log)?$/.exec(text)?.[1];

/** A standard list keeps its single hosts in a hash table, and prints them first. A remark pins the order. */
export function printingOrder({ kind, entries }: AccessList, shuffled: boolean): readonly Entry[] {
  if (kind === "extended" || entries.some(isRemark)) return entries;
  const hosts = entries.filter(standardHost);
  if (shuffled) hosts.sort((one, other) => standardHost(other)?.localeCompare(standardHost(one) ?? "") ?? 0);
  return [...hosts, ...entries.filter((other) => !standardHost(other))];
}

export function filterRules({ kind, entries }: AccessList): FilterRule[] {
  return entries.flatMap((entry) => {
    const [, action, rest = ""] = /^(permit|deny) +(.*)/.exec(entry.text) ?? [];
    if (action === undefined) return [];
    const match = readMatch(kind, rest);
    return { ...entry, permit: action === "permit", match: typeof match === "number" ? undefined : match };
  });
}

/** A list that is missing or empty permits everything. Any other ends in an implicit deny. */
export function permitsGroup(list: AccessList | undefined, group: string, source?: string): boolean {
  const rules = list ? filterRules(list) : [];
  if (rules.length === 0) return true;
  const rule = rules.find(({ permit, match }) => {
    if (!match) return false;
    if (list?.kind === "standard") return covers(match.source, group);
    // With the source unknown, a rule that denies only some sources cannot rule the group out.
    const fromSource = source ? covers(match.source, source) : permit || match.source.wildcard === "255.255.255.255";
    return (match.protocol ?? 17) === 17 && fromSource && covers(match.destination, group);
  });
  return rule?.permit ?? false;
}
