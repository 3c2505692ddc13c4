import type { SwitchIntent } from "../intent/schema.ts";
import { commandsFor, inverseOf, stanzasFor } from "../plan/commands.ts";
import { type Plan, planFor } from "../plan/plan.ts";
import type { ChangeRecord } from "../plan/record.ts";
import { CommandRejected } from "../ssh/errors.ts";
import { withSession } from "../ssh/session.ts";
import type { Shell } from "../ssh/shell.ts";
import { defaultBackupDir, keepBackup } from "./backup.ts";
import { ApplyError, type Progress } from "./failure.ts";
import { leaveConfiguration, outstanding, pushStanza, requireVlans, touchesVlans } from "./push.ts";
import { persistently, rollBack } from "./recover.ts";
import { needsSaving, type SaveOutcome, save } from "./save.ts";
import { hasArchive, type Survey, survey, timerPending } from "./survey.ts";

export interface ApplyOptions {
  /** What an earlier apply returned. With it, whatever the intent no longer asks for is undone. */
  readonly record?: ChangeRecord;
  /** The commands that a person agreed to. If the plan has since changed, nothing is done. */
  readonly approved?: readonly string[];
  /** Rolls back, at the next command, unless the change is already confirmed. */
  readonly signal?: AbortSignal;
  readonly backupDir?: string;
  readonly onStep?: (step: string) => void;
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

export const noTimer =
  'The revert timer is not available, because archive is off. croft rolls back by inverse commands, which takes a connection. To have the timer, configure "archive" with "path flash:archive".';

/**
 * Backs up, arms the revert timer, pushes, reads back, proves a new login, confirms and saves.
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
    const before = await survey(shell, { version: true, startup: intent.save !== "never", vlans: true });
    const plan = planFor(intent, before, options.record);
    requireVlans(plan.changes, before);
    const { commands, rollback, record, managed } = plan;
    if (options.approved !== undefined && options.approved.join("\n") !== commands.join("\n")) {
      throw new Error("The switch has changed since the plan was shown. Nothing was changed. Run the command again.");
    }
    const result = { commands, rollback, record, warnings: plan.warnings, timer: false, backup: null };
    if (commands.length === 0 && !needsSaving(before, managed)) return { ...result, save: "not-needed" };

    const archive = await hasArchive(shell);
    const pending = archive ? await timerPending(shell) : false;
    if (pending) {
      throw new Error(
        'A revert timer is running on the switch, so someone\'s change is under way. Nothing was changed. Wait for it, or end it with "configure confirm" or "configure revert now".',
      );
    }
    stopIfAsked();
    const done =
      commands.length === 0 ? undefined : await transact(shell, intent, before, plan, { archive, pending }, options);
    onStep?.("saving");
    const saving = await save(shell, intent, { ...before, running: (done?.after ?? before).running }, managed);
    const warnings = [...plan.warnings, ...(done?.timer === false ? [noTimer] : []), ...saving.warnings];
    if (done === undefined) return { ...result, warnings, save: saving.save };
    // The switch may have taken another form of a line than the plan's, and the rollback must name that one.
    const undo = commandsFor(outstanding(inverseOf(plan.changes), done.after));
    return { ...result, rollback: undo, warnings, save: saving.save, timer: done.timer, backup: done.backup };
  });
}

/** Undoes what a record holds, in the same transaction. A line that someone has since changed or built on stays. */
export function restoreSwitch(
  intent: SwitchIntent,
  record: ChangeRecord,
  options: Omit<ApplyOptions, "record"> = {},
): Promise<Applied> {
  return applySwitch({ ...intent, upnp: undefined, vlans: [], expect: [] }, { ...options, record });
}

async function transact(
  shell: Shell,
  intent: SwitchIntent,
  before: Survey,
  { changes, rollback }: Plan,
  { archive, pending }: { archive: boolean; pending: boolean | undefined },
  { signal, onStep, backupDir = defaultBackupDir() }: ApplyOptions,
): Promise<{ after: Survey; timer: boolean; backup: string }> {
  const backup = await keepBackup(backupDir, intent, before.text);
  const progress: Progress = { timer: "none", pushed: false, minutes: intent.revertMinutes, backup };
  const begin = (step: string): void => {
    onStep?.(step);
    signal?.throwIfAborted();
  };
  try {
    if (archive) {
      begin("arming the revert timer");
      await arm(shell, progress);
    }
    begin("configuring");
    if (shell.mode === "exec") await shell.run("configure terminal");
    progress.pushed = true;
    for (const stanza of stanzasFor(changes)) await pushStanza(shell, stanza, signal);
    await leaveConfiguration(shell);

    begin("reading back");
    const after = await survey(shell, { vlans: touchesVlans(changes) });
    const [missed] = outstanding(changes, after);
    if (missed !== undefined) {
      const fault = missed.after === null ? `still has "${missed.before}"` : `lacks "${missed.after}"`;
      throw new Error(`The switch took every line, but on reading back it ${fault} (${missed.where}).`);
    }

    begin("proving a new login");
    await withSession(intent, (second) => second.privilege()).catch((error: Error) => {
      throw new Error(`A new login failed after the change: ${error.message}`, { cause: error });
    });

    begin("confirming");
    const timer = progress.timer === "armed";
    if (timer) await confirm(shell, progress);
    return { after, timer, backup };
  } catch (error) {
    onStep?.("rolling back");
    const cause = signal?.aborted && error === signal.reason ? new Error("Interrupted.") : (error as Error);
    // If arming got no answer, a timer that is running is croft's only if none was before.
    const ours = progress.timer !== "none" && (progress.pushed || progress.timer === "armed" || pending === false);
    const recovery = await persistently(shell, intent, (current) =>
      rollBack(current, progress.pushed ? changes : [], ours),
    ).catch((failure: Error) => failure);
    const unstopped = progress.timer !== "none" && !ours && !(recovery instanceof Error);
    throw new ApplyError(cause, progress, unstopped ? { ...recovery, timerRuns: true } : recovery, rollback);
  }
}

async function arm(shell: Shell, progress: Progress): Promise<void> {
  progress.timer = "unsure";
  try {
    await shell.run(`configure terminal revert timer ${progress.minutes}`);
    progress.timer = "armed";
  } catch (error) {
    if (!(error instanceof CommandRejected)) throw error;
    progress.timer = "none";
    if (!/Turn config archive on/.test(error.reason)) throw error;
  }
}

async function confirm(shell: Shell, progress: Progress): Promise<void> {
  progress.timer = "unsure";
  await shell.run("configure confirm").catch((error: Error) => {
    if (!(error instanceof CommandRejected)) throw error;
    const expired = /No Rollback Confirmed/i.test(error.reason);
    progress.timer = expired ? "none" : "armed";
    throw expired ? new Error('The revert timer ended before croft could confirm. Raise "revertMinutes".') : error;
  });
  // "configure confirm" prints nothing. Saving under a timer that still runs would leave startup new and running old.
  if (!(await timerPending(shell))) return;
  progress.timer = "armed";
  throw new Error('The revert timer is still running after "configure confirm".');
}
