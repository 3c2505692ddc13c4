import type { Platform } from "../ios/platform.ts";

/** The configuration mode that a line is typed in. `other` is any that the table does not know. */
export type Mode = "global" | "interface" | "vlan" | "line" | "pool" | "router" | "other";

/** Names the lines that `vlans` and `upnp` stand for, in a plan's changes and in the record. Any other is a `line`. */
export const kinds = [
  "vlan",
  "vlan-name",
  "multicast-routing",
  "acl",
  "rp",
  "svi",
  "address",
  "boundary",
  "pim",
  "line",
] as const;

export type Kind = (typeof kinds)[number];

/** How IOS treats some lines. A line that no rule matches stands beside all others, and `no LINE` removes it. */
export interface Rule {
  /**
   * Regular expressions for how the lines begin, in whole words. `_` is any word, and `*` is a word that is a value.
   * What matches, less any value, is the line's key. A new line replaces the one that has its key.
   */
  readonly lines: readonly string[];
  /** The whole line is its key, so it replaces nothing. */
  readonly adds?: true;
  /** The key, where lines that begin differently replace each other. */
  readonly key?: string;
  readonly kind?: Kind;
  /** The mode of the lines below it. */
  readonly opens?: Mode;
  /** Matches the line at its default, which the switch does not show. */
  readonly hidden?: RegExp;
  /** It is on by default, so the switch shows only its `no` line. */
  readonly on?: true | ((platform: Platform) => boolean);
  /** What removes it: `no KEY` unless this says `no LINE` or `default KEY`. A line that `adds` takes `no LINE`. */
  readonly removal?: "line" | "default";
  /** IOS refuses the new line, or blends the two, unless the old one is removed first. */
  readonly negateFirst?: true;
  /** A heading that cannot be removed, only emptied. */
  readonly permanent?: true;
  /** Lower goes in first, and out last. */
  readonly order?: number;
  /** When it goes: before the additions, after them, or at an order. By default last for a global line with an order. */
  readonly removed?: "first" | "last" | number;
  /** The lines beside it that IOS erases when it changes. */
  readonly erases?: RegExp;
  /** Lines anywhere that may come or go when it changes. */
  readonly disturbs?: RegExp;
  /** Why croft sends it only if it is listed under `unchecked`. */
  readonly unchecked?: "cannot be undone" | "cannot be read back";
  /** The switch writes it by itself, so it is no setting. */
  readonly unasked?: true;
  /** A change of it can keep croft from logging in. */
  readonly login?: true;
}

export type RuleTable = Readonly<Record<Mode, readonly Rule[]>>;

export const noRule: Rule = { lines: [], adds: true };

export type RuleFinder = (mode: Mode, text: string) => { rule: Rule; key: string };

/** Looks a line up by its first word, so that the size of the table costs nothing. The first rule that fits counts. */
export function ruleFinder(table: RuleTable): RuleFinder {
  const firstWord = (text: string): string => /^[\w-]*/.exec(text)?.[0] ?? "";
  const patterns = Object.entries(table).flatMap(([mode, rules]) =>
    rules.flatMap((rule) => rule.lines.map((line) => ({ start: `${mode} ${firstWord(line)}`, line, rule }))),
  );
  const sources = Map.groupBy(patterns, ({ start }) => start);
  const compiled = new Map<string, { pattern: RegExp; rule: Rule }[]>();
  const compile = (line: string): RegExp =>
    new RegExp(`^(?:${line.replaceAll("_", "\\S+").replace(" *", " (?<value>\\S+)")})(?=\\s|$)`);
  return (mode, text) => {
    const start = `${mode} ${firstWord(text)}`;
    if (!compiled.has(start) && sources.has(start)) {
      compiled.set(start, sources.get(start)?.map(({ line, rule }) => ({ pattern: compile(line), rule })) ?? []);
    }
    for (const { pattern, rule } of compiled.get(start) ?? []) {
      const match = pattern.exec(text);
      if (match === null) continue;
      const key = match.groups?.value ? match[0].replace(` ${match.groups.value}`, " *") : match[0];
      return { rule, key: rule.key ?? (rule.adds ? text : key) };
    }
    return { rule: noRule, key: text };
  };
}
