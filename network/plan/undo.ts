import { readOutline } from "../ios/outline.ts";
import { modeBelow, type Reader } from "../tree/reader.ts";
import { stanzaTitle, type User, userFinder } from "../tree/references.ts";
import type { Mode } from "../tree/rule.ts";
import {
  copyTree,
  differences,
  type Line,
  leaf,
  lineAt,
  meets,
  put,
  type Slot,
  siblings,
  slotId,
  spelledOut,
  type Tree,
} from "../tree/tree.ts";
import { describeSetting, quoted } from "./change.ts";
import type { RecordEntry } from "./record.ts";
import type { Wanted } from "./wanted.ts";

/** An entry of the record, read back into lines. */
export interface Past extends Slot {
  readonly entry: RecordEntry;
  readonly before: Line | undefined;
  readonly after: Line | undefined;
  readonly line: Line;
}

export function readPast(entries: readonly RecordEntry[], reader: Reader, running: Tree): Past[] {
  return entries.flatMap((entry) => {
    let mode: Mode = "global";
    const parents: Line[] = [];
    for (const heading of entry.path ?? []) {
      const [parent] = reader.lines(mode, heading);
      if (parent === undefined) return [];
      parents.push(parent);
      mode = modeBelow(parent, mode);
    }
    const read = (text: string | null): Line | undefined => {
      const tree: Tree = new Map();
      reader.enter(tree, readOutline(text?.split("\n") ?? []).outline, undefined, mode);
      const [line] = tree.values();
      return line?.value && siblings(running, parents)?.has(line.value) ? { ...line, key: line.value } : line;
    };
    const [before, after] = [read(entry.before), read(entry.after)];
    const line = after ?? before;
    return line === undefined ? [] : { entry, parents, key: line.key, before, after, line };
  });
}

export interface Undone {
  /** The switch as it would be had croft never changed it. */
  readonly base: Tree;
  /** Headings that croft made and that stay for now. */
  readonly standing: Past[];
  readonly warnings: string[];
}

/** IOS gives a new interface some lines of its own accord, all of which begin with "no". */
const isSubstantial = ({ text }: Line): boolean => !text.startsWith("no ");

/** Takes back each recorded change, except where someone has since changed the line and the intent no longer has it. */
export function undo(running: Tree, past: readonly Past[], { tree: wanted, mask }: Wanted): Undone {
  const { base, standing, warnings }: Undone = {
    base: past.length > 0 ? copyTree(running) : running,
    standing: [],
    warnings: [],
  };
  const slots = [...Map.groupBy(past, slotId).values()];
  const wasAdded = ([first]: Past[]): boolean => first?.before === undefined;
  // What was removed comes back from the heading down, and what was added goes from the leaves up.
  const depth = (slot: Past[]): number =>
    (slot[0]?.parents.length ?? 0) * (wasAdded(slot) ? -1 : 1) + (wasAdded(slot) ? 100 : 0);
  for (const versions of slots.sort((one, other) => depth(one) - depth(other))) {
    const [slot] = versions;
    if (slot === undefined) continue;
    const { before, parents } = slot;
    const actual = lineAt(base, slot);
    const isWanted = lineAt(wanted, slot) !== undefined;
    if (meets(actual, before) || siblings(base, parents) === undefined) continue;
    const children = actual?.children ?? leaf;
    if (!isWanted && !versions.some(({ after }) => meets(actual, after))) {
      const set = slot.after
        ? `set as ${quoted(slot.after, parents, mask)}`
        : `removed, ${quoted(slot.line, parents, mask)}`;
      const now = actual === undefined ? "removed" : actual.rows ? "changed" : `changed to ${quoted(actual, [], mask)}`;
      warnings.push(`Someone has ${now} what croft ${set}, so it is left alone.`);
    } else if (before !== undefined) put(base, slot, { ...before, children });
    else if (isWanted ? children.size === 0 : ![...children.values()].some(isSubstantial)) put(base, slot, undefined);
    else {
      standing.push(slot);
      if (!isWanted)
        warnings.push(`${quoted(slot.line, parents, mask)} is left in place, because someone has added to it.`);
    }
  }
  return { base, standing, warnings };
}

function reliance(tree: Tree): (slot: Slot, line: Line) => User[] {
  const users = userFinder(tree);
  return ({ parents }, line) => {
    if (line.rule.kind !== "address") return parents.length === 0 ? users(line) : [];
    const others = [...(siblings(tree, parents)?.values() ?? [])].filter(
      (each) => each.key !== line.key && isSubstantial(each),
    );
    return others.map((each) => ({ parents, key: each.key, line: each }));
  };
}

/** Puts back into the target what croft added and others have since built on. Gives a warning for each. */
export function keepRelied(target: Tree, running: Tree, past: readonly Past[], intent: Wanted): string[] {
  const { tree: wanted, mask } = intent;
  const users = reliance(target);
  const warnings = past.flatMap((slot) => {
    const actual = lineAt(running, slot);
    if (slot.before || !actual || lineAt(target, slot) || lineAt(wanted, slot)) return [];
    // The intent's own PIM lines can do without an RP, and a plan that takes their address is refused.
    const ownCount = actual.rule.kind !== "rp" && actual.rule.kind !== "address";
    const isNewUser = (each: User): boolean =>
      !slot.entry.sharedWith.includes(stanzaTitle(each)) ||
      past.some((other) => slotId(other) === slotId(each) && !meets(each.line, other.before) && !lineAt(wanted, each));
    const user = users(slot, actual).find((each) => isNewUser(each) && (ownCount || !lineAt(wanted, each)));
    if (user === undefined) return [];
    put(target, slot, actual);
    const reason = slot.parents.length > 0 ? "someone has added to it" : `${stanzaTitle(user)} now relies on it`;
    return `${quoted(actual, slot.parents, mask)} is left in place, because ${reason}.`;
  });
  // What stays may itself rely on something else that was to go.
  return warnings.length === 0 ? [] : [...warnings, ...keepRelied(target, running, past, intent)];
}

/** The entries that lead from a target back to the base. */
export function recordEntries(undone: Undone, target: Tree, past: readonly Past[], { mask }: Wanted): RecordEntry[] {
  const earlier = new Map(past.map((slot) => [slotId(slot), slot.entry.sharedWith]));
  const users = reliance(undone.base);
  const text = (line: Line | undefined): string | undefined => line && spelledOut(line).join("\n");
  const entries = differences(undone.base, target).map((change) => {
    const { parents, line, before, after } = change;
    const sharedWith =
      earlier.get(slotId(change)) ?? (before ? [] : [...new Set(users(change, line).map(stanzaTitle))]);
    const path = parents.map((parent) => parent.text);
    return {
      ...describeSetting(line, parents, mask),
      path,
      before: text(before) ?? null,
      after: text(after) ?? "",
      sharedWith,
    };
  });
  return [...undone.standing.map(({ entry }) => entry), ...entries];
}
