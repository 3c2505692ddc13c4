import { IntentError } from "../intent/error.ts";
import { type SwitchIntent, withoutSettings } from "../intent/schema.ts";
import type { Config } from "../ios/config.ts";
import { listed } from "../plan/change.ts";
import { script } from "../plan/commands.ts";
import { lockOutProblem } from "../plan/lock-out.ts";
import { shownCommands } from "../plan/plan.ts";
import { describeSurprises, surprises } from "../plan/read-back.ts";
import { type ChangeRecord, eitherRecord } from "../plan/record.ts";
import { CommandRejected } from "../ssh/errors.ts";
import { withSession } from "../ssh/session.ts";
import type { Shell } from "../ssh/shell.ts";
import { stanzaTitle } from "../tree/references.ts";
import { type Difference, differences, slotId } from "../tree/tree.ts";
import { defaultBackupDir, keepBackup } from "./backup.ts";
import { ApplyError, type Progress } from "./failure.ts";
import { noTimer, type Prepared, prepare, timerRunning, timerUnknown } from "./prepare.ts";
import { leaveConfiguration, pushStanza } from "./push.ts";
import { persistently, type Recovery, rollBack } from "./recover.ts";
import { type SaveOutcome, save } from "./save.ts";
import { readBack } from "./survey.ts";
import { arm, confirm, stopTimer } from "./timer.ts";

export interface ApplyOptions {
  /** What an earlier apply returned. With it, whatever the intent no longer asks for is undone. */
  readonly record?: ChangeRecord;
  /** The commands that a person agreed to. If the plan has since changed, nothing is done. */
  readonly approved?: readonly string[];
  /** Rolls back, at the next command, unless the change is already confirmed. */
  readonly signal?: AbortSignal;
  readonly backupDir?: string;
  readonly onStep?: (step: string) => void;
  /** Called with each warning of the plan, before anything changes. */
  readonly onWarning?: (warning: string) => void;
}

export interface Applied {
  readonly commands: string[];
  readonly rollback: string[];
  readonly warnings: string[];
  /** To be given to the next apply, and to `restoreSwitch`. */
  readonly record: ChangeRecord;
  readonly save: SaveOutcome;
  /** Whether the switch's revert timer guarded the change. */
  readonly timer: boolean;
  /** Null if there was nothing to change. */
  readonly backup: string | null;
}

/**
 * Backs up, arms the revert timer, pushes, reads the whole configuration back, proves a new login, confirms and saves.
 * Throws an `IntentError` before any change, or an `ApplyError` that says what state the switch is in.
 */
export async function applySwitch(intent: SwitchIntent, options: ApplyOptions = {}): Promise<Applied> {
  const { signal, onStep } = options;
  const stopIfAsked = (): void => {
    if (signal?.aborted) throw new Error("Interrupted. Nothing was changed.");
  };
  stopIfAsked();
  return withSession(intent, async (shell) => {
    onStep?.("reading the configuration");
    const prepared = await prepare(shell, intent, options.record);
    refuseToStart(prepared, options);
    stopIfAsked();
    for (const warning of prepared.warnings) options.onWarning?.(warning);
    const { commands, rollback, record } = prepared.plan;
    const done = commands.length === 0 ? undefined : await transact(shell, prepared, options);
    if (prepared.saving === "due") onStep?.("saving");
    const saving =
      prepared.saving === "due"
        ? await save(shell, prepared.comparison, done?.running ?? prepared.before.running)
        : { save: prepared.saving, warnings: [] };
    return {
      commands,
      rollback: done?.rollback ?? rollback,
      warnings: [...new Set([...prepared.warnings, ...(done?.warnings ?? []), ...saving.warnings])],
      // Until it is saved, what this apply undid is still in the startup configuration, and still croft's.
      record: saving.save === "failed" ? eitherRecord(options.record, record, record.sent) : record,
      save: saving.save,
      timer: done?.timer ?? false,
      backup: done?.backup ?? null,
    };
  });
}

/** Undoes what a record holds, in the same transaction. A line that someone has since changed or built on stays. */
export function restoreSwitch(
  intent: SwitchIntent,
  record: ChangeRecord,
  options: Omit<ApplyOptions, "record"> = {},
): Promise<Applied> {
  return applySwitch(withoutSettings(intent), { ...options, record });
}

function refuseToStart({ plan, comparison, archive, pending, saving }: Prepared, { approved }: ApplyOptions): void {
  const missing = comparison.wanted.unknown.map((name) => ({
    path: ["secrets", name],
    what: `The secret ${name} has no value`,
    fix: "Set the environment variable that it names.",
  }));
  if (missing.length > 0) throw new IntentError(missing);
  if (approved !== undefined && approved.join("\n") !== plan.commands.join("\n")) {
    throw new Error("The switch has changed since the plan was shown. Nothing was changed. Run the command again.");
  }
  if (pending) {
    throw new Error(
      `${timerRunning} Nothing was changed. Wait for it, or end it with "configure confirm" or "configure revert now".`,
    );
  }
  // With commands to send, arming shows whether another timer runs, since a switch keeps only one.
  if (pending === undefined && saving === "due" && (plan.commands.length === 0 || !archive)) {
    throw new Error(
      `${timerUnknown} Nothing was changed or saved, as a revert would not undo the saving. Allow the user that command.`,
    );
  }
}

/** A rollback makes the switch match the first reading. If that were wrong, the rollback would do the damage. */
async function requireSteady(shell: Shell, { comparison, before }: Prepared): Promise<void> {
  const found = differences(comparison.running, (await readBack(shell, comparison, before.vlanTable)).tree);
  if (found.length === 0) return;
  const places = listed([...new Set(found.map(stanzaTitle))]);
  throw new Error(
    `Two readings of the configuration differ, at ${places}. Nothing was changed. If nobody else is configuring the switch, run the command again.`,
  );
}

interface Done {
  readonly running: Config;
  /** By what the switch shows, since it may have taken another form of a line than the plan's. */
  readonly rollback: string[];
  readonly timer: boolean;
  readonly backup: string;
  readonly warnings: string[];
}

async function transact(shell: Shell, prepared: Prepared, options: ApplyOptions): Promise<Done> {
  const { comparison, before, plan, risks, pending } = prepared;
  const { intent, wanted, changes } = comparison;
  const { signal, onStep, backupDir = defaultBackupDir() } = options;
  await requireSteady(shell, prepared);
  const backup = await keepBackup(backupDir, intent, before.text);
  const progress: Progress = { timer: "none", pushed: false, unchecked: false, minutes: intent.revertMinutes, backup };
  const begin = (step: string): void => {
    onStep?.(step);
    signal?.throwIfAborted();
  };
  const check = async (counts: (found: Difference) => boolean): ReturnType<typeof readBack> => {
    await leaveConfiguration(shell);
    begin("reading back");
    const after = await readBack(shell, comparison, before.vlanTable);
    const found = surprises(comparison, after.tree).filter(counts);
    if (found.length === 0) return after;
    const fix = 'Write each line as the switch shows it, and put "no" before any that it replaces.';
    throw new Error(
      `The switch took every line, but on reading back it ${describeSurprises(found, wanted.mask)}. ${fix}`,
    );
  };
  try {
    if (prepared.archive) {
      begin("arming the revert timer");
      await arm(shell, progress, pending === false);
    }
    const timer = progress.timer === "armed";
    if (!timer && risks.length > 0) throw new IntentError([lockOutProblem(risks)]);
    const warnings = progress.timer === "none" ? [noTimer] : timer ? [] : [timerUnknown];

    begin("configuring");
    await shell.run("configure terminal");
    progress.pushed = true;
    for (const stanza of prepared.stanzas) await pushStanza(shell, stanza, wanted.mask, signal);
    let after = await check(() => true);
    const rollback = shownCommands(script(after.tree, comparison.running).stanzas, wanted.mask);
    if (prepared.uncheckedStanzas.length > 0) {
      await pushUnchecked(shell, prepared, progress, signal);
      const planned = new Set(changes.map(slotId));
      after = await check((found) => planned.has(slotId(found)));
    }

    begin("proving a new login");
    const level = risks.length > 0 ? await shell.privilege() : undefined;
    await withSession(intent, (second) => proveAccess(second, level)).catch((error: Error) => {
      throw new Error(`A new login failed after the change: ${error.message}`, { cause: error });
    });
    begin("confirming");
    if (progress.timer !== "none") await confirm(shell, progress);
    return { running: after.running, rollback, timer, backup, warnings };
  } catch (error) {
    onStep?.("rolling back");
    const cause = signal?.aborted && error === signal.reason ? new Error("Interrupted.") : (error as Error);
    const recovery = await persistently(shell, intent, (current) => recover(current, prepared, progress)).catch(
      (failure: Error) => failure,
    );
    throw new ApplyError(
      cause,
      progress,
      recovery,
      plan.rollback,
      eitherRecord(options.record, plan.record, options.record?.sent),
    );
  }
}

async function pushUnchecked(
  shell: Shell,
  prepared: Prepared,
  progress: Progress,
  signal: AbortSignal | undefined,
): Promise<void> {
  await shell.run("configure terminal");
  for (const [at, stanza] of prepared.uncheckedStanzas.entries()) {
    progress.unchecked = true;
    await pushStanza(shell, stanza, prepared.comparison.wanted.mask, signal).catch((error) => {
      if (error instanceof CommandRejected && at === 0 && stanza.length === 1) progress.unchecked = false;
      throw error;
    });
  }
}

/** A login that works but may no longer configure is a lock-out too. */
async function proveAccess(shell: Shell, earlier: number | undefined): Promise<void> {
  const level = await shell.privilege();
  if (level !== undefined && level < (earlier ?? 0)) throw new Error(`The user is now at privilege level ${level}.`);
}

async function recover(shell: Shell, { comparison, before, pending }: Prepared, progress: Progress): Promise<Recovery> {
  // If arming got no answer, a timer that is running is croft's only if none was before.
  const ours = progress.timer !== "none" && (progress.timer !== "asked" || pending === false);
  if (progress.pushed) return rollBack(shell, comparison, before.vlanTable, ours);
  await leaveConfiguration(shell);
  const timerRuns = progress.timer !== "none" && !(ours && (await stopTimer(shell)));
  return { remaining: [], reverted: false, timerRuns };
}
