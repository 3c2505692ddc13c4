import { IntentError } from "../intent/error.ts";
import type { SwitchIntent } from "../intent/schema.ts";
import type { SwitchState } from "../ios/state.ts";
import type { RuleFinder } from "../tree/rule.ts";
import type { Mask } from "../tree/secrets.ts";
import { type Line, spelledOut, walk } from "../tree/tree.ts";
import { cautions } from "./cautions.ts";
import { type Change, describeChange, describeSetting, quoted, type Setting } from "./change.ts";
import { script } from "./commands.ts";
import { type Comparison, compare, type Unchecked } from "./comparison.ts";
import { conflicts } from "./conflicts.ts";
import { fallout } from "./fallout.ts";
import { hasRevertTimer, keepingTimer, lockOutProblem, lockOutRisks, lockOutWarning } from "./lock-out.ts";
import { vagueNegations } from "./negations.ts";
import { obstacles } from "./obstacles.ts";
import { type ChangeRecord, newRecord } from "./record.ts";
import { refusals } from "./refusals.ts";
import { recordEntries } from "./undo.ts";

export interface Plan {
  /** As they are sent, except that each secret is masked. */
  readonly commands: string[];
  readonly rollback: string[];
  readonly warnings: string[];
  readonly changes: Change[];
  /** Every setting that croft answers for, changed or not. */
  readonly managed: Setting[];
  /** The record as it will stand once the plan is applied. */
  readonly record: ChangeRecord;
}

/** A plan with what an apply needs to carry it out. It holds secrets. */
export interface Workings {
  readonly plan: Plan;
  readonly comparison: Comparison;
  readonly stanzas: string[][];
  readonly uncheckedStanzas: string[][];
  /** The changes that may cut croft off. */
  readonly risks: string[];
}

/**
 * The fewest commands that make a switch meet its intent. With the record of earlier changes, those that the intent no
 * longer asks for are undone too. Throws an `IntentError` that names all that would stop the intent from working.
 */
export function planFor(intent: SwitchIntent, state: SwitchState, earlier?: ChangeRecord): Plan {
  return workOut(intent, state, earlier).plan;
}

export const shownCommands = (stanzas: readonly string[][], mask: Mask): string[] =>
  stanzas.flat().flatMap((command) => mask(command).split("\n"));

export function workOut(
  intent: SwitchIntent,
  state: SwitchState,
  earlier?: ChangeRecord,
  rules?: RuleFinder,
): Workings {
  const comparison = keepingTimer(compare(intent, state, earlier, rules));
  const { running, target, wanted, past, undone, unchecked } = comparison;
  const { mask } = wanted;
  const [forward, back] = [script(running, target), script(target, running)];
  const risks = lockOutRisks(comparison);
  const guarded = hasRevertTimer(running) && hasRevertTimer(target);
  const problems = [
    ...obstacles(comparison),
    ...vagueNegations(comparison),
    ...conflicts(comparison),
    ...refusals(comparison, [forward, back]),
    ...(risks.length > 0 && !guarded ? [lockOutProblem(risks)] : []),
  ];
  if (problems.length > 0) throw new IntentError(problems.map(({ path, what, fix }) => ({ path, what, fix })));

  const due = unchecked.filter((each) => each.due);
  const uncheckedStanzas = due.map(uncheckedStanza);
  const changes = comparison.changes.map((change) => describeChange(change, mask));
  const managed = past.map(({ line, parents }) => describeSetting(line, parents, mask));
  walk(wanted.tree, (line, parents) => managed.push(describeSetting(line, parents, mask)));
  const plan = {
    commands: shownCommands([...forward.stanzas, ...uncheckedStanzas], mask),
    rollback: shownCommands(back.stanzas, mask),
    warnings: [
      ...cautions(changes, comparison),
      ...comparison.warnings,
      ...fallout(comparison),
      ...(risks.length > 0 ? [lockOutWarning(risks)] : []),
      ...due.map(
        ({ line, parents }) =>
          `${quoted(line, parents, mask)} is sent last. It is not checked, and no rollback undoes it.`,
      ),
    ],
    changes,
    managed: [...new Map(managed.map((setting) => [`${setting.kind} ${setting.where}`, setting])).values()],
    record: newRecord(
      recordEntries(undone, target, past, wanted),
      unchecked.map(({ digest }) => digest),
      wanted.unplaced,
    ),
  };
  return { plan, comparison, stanzas: forward.stanzas, uncheckedStanzas, risks };
}

function uncheckedStanza({ line, parents }: Unchecked): string[] {
  const stanza: string[] = [];
  const add = (each: Line, above: readonly Line[]): void => {
    for (const text of spelledOut(each)) stanza.push(" ".repeat(above.length) + text);
  };
  for (const [depth, each] of [...parents, line].entries()) add(each, parents.slice(0, depth));
  walk(line.children, add, [...parents, line]);
  return stanza;
}
