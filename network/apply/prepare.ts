import { IntentError } from "../intent/error.ts";
import type { SwitchIntent } from "../intent/schema.ts";
import { listed } from "../plan/change.ts";
import { hasRevertTimer, lockOutProblem } from "../plan/lock-out.ts";
import { type Workings, workOut } from "../plan/plan.ts";
import type { ChangeRecord } from "../plan/record.ts";
import { unsavedChanges } from "../plan/unsaved.ts";
import type { Shell } from "../ssh/shell.ts";
import { hasArchive, type Survey, survey } from "./survey.ts";
import { timerPending } from "./timer.ts";

/** A plan for a live switch, with all that is decided before the first change. A preview and an apply share it. */
export interface Prepared extends Workings {
  readonly before: Survey;
  readonly archive: boolean;
  /** Whether a revert timer is running already; undefined if the switch will not say. */
  readonly pending: boolean | undefined;
  readonly saving: "due" | "not-needed" | "withheld";
  readonly warnings: string[];
}

export const noTimer =
  'The revert timer is not available, because archive is off or is being turned off. croft rolls back by inverse commands, which takes a connection. To have the timer, configure "archive" with "path flash:archive".';

export const timerRunning = "A revert timer is running on the switch, so a change is under way or about to be undone.";

export const timerUnknown =
  'croft cannot tell whether a revert timer is running: the switch refused "show archive config rollback timer".';

export async function prepare(shell: Shell, intent: SwitchIntent, record: ChangeRecord | undefined): Promise<Prepared> {
  const before = await survey(shell, { version: true, startup: intent.save !== "never", vlans: true });
  const workings = workOut(intent, before, record);
  const { plan, comparison, risks } = workings;
  // A VLAN that is wrongly taken to be new would be deleted by a rollback, and its ports would go down.
  if (
    before.vlans === undefined &&
    [...plan.changes, ...(record?.changes ?? [])].some(({ kind }) => kind.startsWith("vlan"))
  ) {
    throw new Error(
      'The switch refused "show vlan brief", so croft cannot tell which VLANs exist. Allow the user that command, or leave "vlans" out.',
    );
  }
  // No document says what becomes of a running timer when archive goes, so none is relied on then.
  const losesArchive = hasRevertTimer(comparison.running) && !hasRevertTimer(comparison.target);
  const archive = !losesArchive && (await hasArchive(shell));
  if (!archive && risks.length > 0) throw new IntentError([lockOutProblem(risks)]);
  const pending = archive || hasRevertTimer(comparison.running) ? await timerPending(shell) : false;

  const changes = plan.commands.length > 0;
  const { ours = [], others = [] } =
    before.startup === undefined ? {} : unsavedChanges(comparison, before.running, before.startup);
  const needed = changes || ours.length > 0;
  const objection = needed && intent.save === "auto" ? objectionToSaving(before, others) : undefined;
  const warnings = [
    ...plan.warnings,
    ...(changes && !archive ? [noTimer] : []),
    ...(pending === false ? [] : [pending ? timerRunning : timerUnknown]),
    ...(objection === undefined
      ? []
      : [
          `croft does not save, and a reload would lose its lines, because ${objection} Review them and run "write memory", or set "save: always".`,
        ]),
  ];
  const saving = !needed ? "not-needed" : objection !== undefined || intent.save === "never" ? "withheld" : "due";
  return { ...workings, before, archive, pending, saving, warnings };
}

/** `write memory` saves everything. Someone's half-finished work, which a reload was meant to undo, must not go along. */
function objectionToSaving({ startup }: Survey, others: readonly string[]): string | undefined {
  if (startup === undefined) return "the startup configuration cannot be read, so it may also save others' changes.";
  if (startup === null) return "the switch has never been saved, so it would also save all its other lines.";
  return others.length === 0 ? undefined : `it would also save changes that are not croft's, at ${listed(others)}.`;
}
