import type { Config } from "../ios/config.ts";
import { type Entry, listSignature, readEntries } from "./access-list.ts";
import { noRule, type Rule } from "./rule.ts";
import { sameSecret } from "./secrets.ts";

/** One setting of a configuration, with the settings below it. */
export interface Line {
  /** Its place among its siblings. Two lines with one key cannot both stand. */
  readonly key: string;
  /** As it is typed. */
  readonly text: string;
  /** As it is compared. Null, in an intent only, where the place is to be empty or at its default. */
  readonly value: string | null;
  readonly rule: Rule;
  readonly children: Tree;
  /** An ACL's entries and remarks. An ACL is one setting, since no entry means anything without the others. */
  readonly rows?: string[];
  /** In an intent, the key that asks for it. */
  readonly origin?: readonly (string | number)[];
}

/** Lines by their keys. */
export type Tree = Map<string, Line>;

/** Shared by every line that has nothing below it. Nothing is ever added to it. */
export const leaf: Tree = new Map();

/** A place in a tree. */
export interface Slot {
  readonly parents: readonly Line[];
  readonly key: string;
}

export interface Difference extends Slot {
  readonly before: Line | undefined;
  readonly after: Line | undefined;
  /** The later of the two that there is. */
  readonly line: Line;
}

export const slotId = ({ parents, key }: Slot): string => [...parents.map((parent) => parent.key), key].join("\n");

export function siblings(tree: Tree, parents: readonly Line[]): Tree | undefined {
  return parents.reduce<Tree | undefined>((lines, { key }) => lines?.get(key)?.children, tree);
}

export const lineAt = (tree: Tree, { parents, key }: Slot): Line | undefined => siblings(tree, parents)?.get(key);

/** Sets or empties a place. A parent that is missing is added. */
export function put(tree: Tree, { parents, key }: Slot, line: Line | undefined): void {
  if (line === undefined) {
    siblings(tree, parents)?.delete(key);
    return;
  }
  let lines = tree;
  for (const parent of parents) {
    let found = lines.get(parent.key);
    if (found === undefined || found.children === leaf) {
      found = { ...(found ?? parent), children: new Map() };
      lines.set(parent.key, found);
    }
    lines = found.children;
  }
  lines.set(key, line);
}

export function copyTree(tree: Tree): Tree {
  const copy = new Map(tree);
  for (const [key, line] of tree)
    if (line.children !== leaf) copy.set(key, { ...line, children: copyTree(line.children) });
  return copy;
}

/** Visits each line, a heading before what is below it. */
export function walk(tree: Tree, visit: (line: Line, parents: readonly Line[]) => void, parents: Line[] = []): void {
  for (const line of tree.values()) {
    visit(line, parents);
    if (line.children.size > 0) walk(line.children, visit, [...parents, line]);
  }
}

const entries = new WeakMap<readonly string[], Entry[]>();

export function entriesIn({ key, rows = [] }: Line): Entry[] {
  if (!entries.has(rows)) entries.set(rows, readEntries(key, rows));
  return entries.get(rows) ?? [];
}

/** Whether two lines of one place mean the same, whatever stands below them. */
export function sameLine(one: Line | undefined, other: Line | undefined): boolean {
  if (one === other) return true;
  if (!one?.value || !other?.value) return !one?.value && !other?.value;
  if (one.rows === undefined || other.rows === undefined)
    return one.value === other.value || sameSecret(one.value, other.value);
  if (one.rows.length === other.rows.length && one.rows.every((row, at) => row === other.rows?.[at])) return true;
  return listSignature(one.key, entriesIn(one)) === listSignature(other.key, entriesIn(other));
}

/** Like `sameLine`, for a line that croft asked for. Of one that the table lacks, a switch may show its `no` or not. */
export function meets(actual: Line | undefined, wanted: Line | undefined): boolean {
  const off = (line: Line | undefined): boolean => !line || (line.rule === noRule && line.text.startsWith("no "));
  return sameLine(actual, wanted) || (off(actual) && off(wanted));
}

/** Each place in which two trees differ, a heading before what is below it. */
export function differences(
  from: Tree,
  to: Tree,
  parents: readonly Line[] = [],
  found: Difference[] = [],
): Difference[] {
  const compare = (line: Line, before: Line | undefined, after: Line | undefined): void => {
    if (before === after) return;
    if (!sameLine(before, after)) found.push({ parents, key: line.key, before, after, line });
    if (before?.children.size || after?.children.size) {
      differences(before?.children ?? leaf, after?.children ?? leaf, [...parents, line], found);
    }
  };
  for (const [key, after] of to) compare(after, from.get(key), after);
  for (const [key, before] of from) if (!to.has(key)) compare(before, before, undefined);
  return found;
}

/** A line as it stands in a configuration, without its children. An ACL takes several. */
export function spelledOut({ text, rows }: Line): string[] {
  if (rows === undefined) return [text];
  if (text.startsWith("access-list ")) return rows.map((row) => `${text} ${row.replace(/^\d+ /, "")}`);
  return [text, ...rows.map((row) => ` ${row}`)];
}

/** A tree as configuration text. */
export function treeLines(tree: Tree, indent = ""): string[] {
  return [...tree.values()].flatMap((line) => [
    ...spelledOut(line).map((text) => indent + text),
    ...treeLines(line.children, `${indent} `),
  ]);
}

/** A tree for the readers of a `Config`. */
export function flattened(tree: Tree): Config {
  const stanzas = [...tree.values()].map(({ key, text, rows, children }): [string, string[]] =>
    rows ? [key, rows] : [text, treeLines(children).map((line) => line.trim())],
  );
  return { stanzas: new Map(stanzas) };
}
