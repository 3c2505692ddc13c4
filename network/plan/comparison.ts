import { createHash } from "node:crypto";
import type { Problem } from "../intent/error.ts";
import type { SwitchIntent } from "../intent/schema.ts";
import { identifyPlatform } from "../ios/platform.ts";
import type { SwitchState } from "../ios/state.ts";
import { isolation } from "../isolation/isolation.ts";
import { Reader } from "../tree/reader.ts";
import { userFinder } from "../tree/references.ts";
import type { RuleFinder } from "../tree/rule.ts";
import {
  type Difference,
  differences,
  entriesIn,
  flattened,
  type Line,
  lineAt,
  put,
  type Slot,
  sameLine,
  slotId,
  type Tree,
  walk,
} from "../tree/tree.ts";
import { renumbered } from "./access-list-edit.ts";
import { type ChangeRecord, parseRecord } from "./record.ts";
import { recipe } from "./sources.ts";
import { targetTree } from "./target.ts";
import { keepRelied, type Past, readPast, type Undone, undo } from "./undo.ts";
import { beginsWith, type Wanted, wantedTree } from "./wanted.ts";

/** A line that is sent last, and neither read back nor undone. */
export interface Unchecked extends Slot {
  readonly line: Line;
  readonly digest: string;
  /** The switch does not show it, and the record does not say that it was sent. */
  readonly due: boolean;
}

/** An intent held against a switch. The plan and the drift report are two views of it. */
export interface Comparison {
  readonly intent: SwitchIntent;
  readonly state: SwitchState;
  readonly reader: Reader;
  readonly wanted: Wanted;
  readonly past: readonly Past[];
  readonly undone: Undone;
  readonly running: Tree;
  readonly target: Tree;
  /** From `running` to `target`. */
  readonly changes: readonly Difference[];
  readonly unchecked: readonly Unchecked[];
  /** Where the switch differs from the intent in a way that croft leaves alone. */
  readonly conceded: readonly Difference[];
  /** Why `upnp.isolate` cannot be met. */
  readonly problems: readonly Problem[];
  readonly warnings: readonly string[];
}

/**
 * The target is found from nothing but the switch, the intent and the record: the record's changes are taken back, and
 * the intent is merged into what is left. So whatever the intent has dropped is undone, with all that followed from it.
 */
export function compare(
  intent: SwitchIntent,
  state: SwitchState,
  record?: ChangeRecord,
  rules?: RuleFinder,
): Comparison {
  const { changes: entries = [], sent = [], hidden = [] } = record === undefined ? {} : parseRecord(record);
  const reader = new Reader(identifyPlatform(state), rules);
  const running = reader.tree(state.running, state.vlans);
  const wanted = wantedTree(intent, reader, state.running, running, hidden);
  const unchecked = takeUnchecked(wanted.tree, running, intent.unchecked, new Set(sent));
  const conceded = concede(wanted.tree, running, state);

  const past = readPast(entries, reader, running);
  const spared = new Set([...unchecked, ...conceded].map(slotId));
  const owns: Wanted["owns"] = (line, parents) =>
    wanted.owns(line, parents) && !spared.has(slotId({ parents, key: line.key }));
  const merge = (base: Tree): Tree => targetTree(base, { ...wanted, owns }, reader, state.vlans !== undefined);
  // The isolation ACLs are made from the subnets and pools that the switch will have.
  const isolated = intent.upnp?.isolate
    ? isolation(intent, flattened(merge(undo(running, past, wanted).base)))
    : undefined;
  if (isolated) wanted.add(["upnp", "isolate"], isolated.lines);
  const undone = undo(running, past, wanted);
  const target = merge(undone.base);
  const kept = keepRelied(target, running, past, wanted);
  for (const [key, line] of target) {
    const actual = line.rows && running.get(key);
    if (actual && !sameLine(actual, line) && line.origin) target.set(key, renumbered(actual, line));
  }

  const changes = differences(running, target);
  const crowded = conceded.filter(({ line }) => line.rows);
  const warnings = [
    ...wanted.warnings,
    ...crowded.map(
      ({ line }) =>
        `Someone has added to "${line.text}". Their entries stay, and count at every boundary that uses it.`,
    ),
    ...undone.warnings,
    ...kept,
    ...wanted.unknown.map((name) => `The secret ${name} is not at hand, so any value on the switch is taken to be it.`),
  ];
  if (changes.some(({ line }) => line.origin?.[1] === "isolate")) warnings.push(...(isolated?.warnings ?? []));
  const problems = isolated?.problems ?? [];
  return {
    problems,
    intent,
    state,
    reader,
    wanted,
    past,
    undone,
    running,
    target,
    changes,
    unchecked,
    conceded: crowded,
    warnings,
  };
}

function takeUnchecked(
  wanted: Tree,
  running: Tree,
  starts: readonly string[] | undefined,
  sent: ReadonlySet<string>,
): Unchecked[] {
  const found: Unchecked[] = [];
  if (!starts?.length) return found;
  walk(wanted, (line, parents) => {
    const slot = { parents, key: line.key };
    if (!beginsWith(line, starts) || lineAt(wanted, slot) === undefined) return;
    put(wanted, slot, undefined);
    const texts = [slotId(slot), line.text, ...(line.rows ?? [])];
    let shown =
      sameLine(lineAt(running, slot), line) && !(line.value === null && line.rule.unchecked === "cannot be read back");
    walk(
      line.children,
      (child, above) => {
        texts.push(child.text);
        shown &&= sameLine(lineAt(running, { parents: above, key: child.key }), child);
      },
      [...parents, line],
    );
    const digest = createHash("sha256").update(texts.join("\n")).digest("base64url");
    found.push({ ...slot, line, digest, due: !shown && !sent.has(digest) });
  });
  return found;
}

/** Takes out of the tree those lines of `vlans` and `upnp` that the switch meets in a way of its own. */
function concede(wanted: Tree, running: Tree, { vlans }: SwitchState): Difference[] {
  const conceded: Difference[] = [];
  for (const [key, line] of wanted) {
    const actual = running.get(key);
    const { kind } = line.rule;
    // Where the VLANs are hidden, so are their names: one whose SVI exists is taken to exist, and to be named rightly.
    if (kind === "vlan" && !vlans && !actual && line.value && running.has(key.replace("vlan ", "interface Vlan")))
      wanted.delete(key);
    if (line.origin !== recipe || actual === undefined || sameLine(actual, line)) continue;
    const [ssdp] = kind === "acl" ? entriesIn(line) : [];
    const serves =
      ssdp === undefined
        ? kind === "rp" && actual.value === `${line.value} override`
        : entriesIn(actual).some(({ value }) => value === ssdp.value) &&
          userFinder(running)(actual).some((user) => user.line.rule.kind === "boundary");
    if (!serves) continue;
    wanted.delete(key);
    conceded.push({ parents: [], key, before: actual, after: line, line });
  }
  return conceded;
}
