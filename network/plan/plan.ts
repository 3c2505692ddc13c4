import { IntentError } from "../intent/error.ts";
import type { SwitchIntent } from "../intent/schema.ts";
import { identifyPlatform } from "../ios/platform.ts";
import type { SwitchState } from "../ios/state.ts";
import { cautionsFor } from "./cautions.ts";
import { commandsFor, inverseOf } from "./commands.ts";
import { obstaclesTo } from "./obstacles.ts";
import { type ChangeRecord, parseRecord, type RecordEntry, recordOf } from "./record.ts";
import {
  type Change,
  dependentsOf,
  keyOf,
  lineIn,
  owns,
  type Setting,
  sameLine,
  titleOf,
  type Wanted,
} from "./settings.ts";
import { wantedBy } from "./wanted.ts";

export interface Plan {
  readonly commands: string[];
  readonly rollback: string[];
  readonly warnings: string[];
  readonly changes: Change[];
  /** Every setting that croft answers for, changed or not. */
  readonly managed: Setting[];
  /** The record as it will stand once the plan is applied. */
  readonly record: ChangeRecord;
}

/**
 * The fewest commands that make a switch meet its intent. With the record of earlier changes, those that the intent no
 * longer asks for are undone too. Throws an `IntentError` that names all that would stop the intent from working.
 */
export function planFor(intent: SwitchIntent, state: SwitchState, earlier?: ChangeRecord): Plan {
  const entries = earlier === undefined ? [] : parseRecord(earlier).changes;
  const wanted = wantedBy(intent, identifyPlatform(state).multicastRouting);
  const recorded = new Map(entries.map((entry) => [keyOf(entry), entry]));
  const wantedKeys = new Set(wanted.map(keyOf));
  const surplus = entries.filter((entry) => !wantedKeys.has(keyOf(entry)));
  const due = changesFor(wanted, state);
  const { undone, kept, warnings } = release(surplus, entries, due, state);
  const changes = [...due, ...undone];

  const problems = obstaclesTo(intent, state, changes, new Set(recorded.keys()));
  if (problems.length > 0) throw new IntentError(problems.map(({ path, what, fix }) => ({ path, what, fix })));

  const carried = wanted.flatMap((setting) => entryFor(setting, state, recorded.get(keyOf(setting))));
  return {
    commands: commandsFor(changes),
    rollback: commandsFor(inverseOf(changes)),
    warnings: [...cautionsFor(changes, intent, state), ...warnings],
    changes,
    managed: [...wanted, ...surplus].map(({ kind, where }) => ({ kind, where })),
    record: recordOf([...carried, ...kept]),
  };
}

export function changesFor(wanted: readonly Wanted[], state: SwitchState): Change[] {
  return wanted.flatMap(({ line, ...setting }) => {
    // Where the VLANs are hidden, so are their names: one that is taken to exist is taken to be named rightly.
    const hidden = setting.kind === "vlan-name" && !state.vlans && lineIn(state, { ...setting, kind: "vlan" }) !== null;
    const before = lineIn(state, setting);
    return hidden || sameLine(setting, before, line) ? [] : [{ ...setting, before, after: line }];
  });
}

/** A line that is mended after drift keeps its first "before". One that was right all along is not croft's to undo. */
function entryFor({ line, ...setting }: Wanted, state: SwitchState, earlier: RecordEntry | undefined): RecordEntry[] {
  const before = earlier === undefined ? lineIn(state, setting) : earlier.before;
  if (sameLine(setting, before, line)) return [];
  const sharedWith = earlier?.sharedWith ?? dependentsOf(state.running, setting).map(({ head }) => titleOf(head));
  return [{ ...setting, before, after: line, sharedWith }];
}

interface Release {
  readonly undone: Change[];
  /** Still croft's, and to be undone once nothing needs them. */
  readonly kept: RecordEntry[];
  readonly warnings: string[];
}

/** Undoes earlier changes, except those that someone has since changed or built on. */
function release(
  surplus: readonly RecordEntry[],
  all: readonly RecordEntry[],
  due: readonly Change[],
  state: SwitchState,
): Release {
  const { undone, kept, warnings }: Release = { undone: [], kept: [], warnings: [] };
  const leaving: Setting[] = [];
  // From the leaves up: an SVI can go only if its lines do, and a VLAN only if its SVI does.
  const turn = ({ kind }: Setting): number => ["svi", "vlan", "acl", "rp", "multicast-routing"].indexOf(kind);
  const noReasonToKeep = ({ kind }: Setting): readonly Setting[] => {
    // A line that croft put there is no sign that someone else now relies on multicast routing, or on an address.
    if (kind === "multicast-routing" || kind === "rp" || kind === "address") return all;
    // A boundary that is about to name another ACL lets go of this one.
    return kind === "acl" ? [...leaving, ...due] : leaving;
  };
  for (const entry of surplus.toSorted((one, other) => turn(one) - turn(other))) {
    const { kind, where, before, after, sharedWith } = entry;
    const actual = lineIn(state, entry);
    const place = where === "global" || where === after ? "" : ` under ${where}`;
    if (sameLine(entry, actual, before)) continue;
    if (!sameLine(entry, actual, after)) {
      const now = actual === null ? "removed" : `changed to "${actual}"`;
      warnings.push(`Someone has ${now} what croft set as "${after}"${place}, so it is left alone.`);
      continue;
    }
    const ours = noReasonToKeep(entry);
    const user = (before === null ? dependentsOf(state.running, entry) : []).find(
      ({ head, line }) => !sharedWith.includes(titleOf(head)) && !ours.some((setting) => owns(setting, head, line)),
    );
    if (user === undefined) {
      leaving.push(entry);
      undone.push({ kind, where, before: actual, after: before });
    } else {
      kept.push(entry);
      const reason = user.head === where ? "someone has added to it" : `${titleOf(user.head)} now relies on it`;
      warnings.push(`"${actual}" is left in place, because ${reason}.`);
    }
  }
  return { undone, kept, warnings };
}
