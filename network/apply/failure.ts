import type { ChangeRecord } from "../plan/record.ts";
import type { Recovery } from "./recover.ts";

/**
 * - `unchanged`: no line was sent.
 * - `restored`: the whole configuration was read back, and is the one before.
 * - `reverting`: croft could not put it back, and the switch's timer will.
 * - `unknown`: someone has to look.
 */
export type EndState = "unchanged" | "restored" | "reverting" | "unknown";

/** How far a transaction got. */
export interface Progress {
  /** `asked` and `confirming` last until the switch has answered. `unsure` is a timer that it took and will not show. */
  timer: "none" | "asked" | "unsure" | "armed" | "confirming";
  pushed: boolean;
  /** An `unchecked` line may have been taken. */
  unchecked?: boolean;
  readonly minutes: number;
  readonly backup: string;
}

/** A transaction failed. The message gives the cause, and then the state that the switch is in. */
export class ApplyError extends Error {
  override readonly name = "ApplyError";
  readonly state: EndState;
  readonly backup: string;
  /** Commands that restore the earlier state, if it is not known to be restored. */
  readonly rollback: string[];
  /** Where the switch may hold part of the change: a record that undoes any part. It may hold secrets. */
  declare readonly record?: ChangeRecord;

  constructor(cause: Error, progress: Progress, recovery: Recovery | Error, rollback: string[], record?: ChangeRecord) {
    const remaining = !progress.pushed ? [] : recovery instanceof Error ? rollback : recovery.remaining;
    const [state, account] = describe(progress, recovery, remaining);
    super(`${cause.message} ${account}`, { cause });
    this.state = state;
    this.backup = progress.backup;
    this.rollback = remaining;
    // Not enumerable, so that printing the error does not print it.
    if (remaining.length > 0) Object.defineProperty(this, "record", { value: record });
  }
}

function describe(progress: Progress, recovery: Recovery | Error, remaining: string[]): [EndState, string] {
  const { timer, pushed, unchecked, minutes, backup } = progress;
  const within = `within ${minutes} minute${minutes === 1 ? "" : "s"}`;
  const stuck = recovery instanceof Error;
  const timerRuns = stuck ? timer !== "none" : recovery.timerRuns;
  if (remaining.length === 0) {
    const { unplanned = [] } = stuck ? {} : recovery;
    const notes = [
      !pushed && "Nothing was changed.",
      pushed && !unchecked && "The switch was rolled back, and is as it was before. Nothing was saved.",
      unchecked && "The switch was rolled back, but its unchecked lines may have stayed. Nothing was saved.",
      unplanned.length > 0 &&
        `That also undid changes outside the plan, at ${unplanned.slice(0, 20).join(", ")}${unplanned.length > 20 ? ` and ${unplanned.length - 20} more` : ""}.`,
      !stuck && recovery.reverted && "That took a revert, which also undoes what others changed in the last moments.",
      timerRuns &&
        `A revert timer may still be running, and would undo any change made ${within}: "configure confirm" stops it.`,
    ];
    return [unchecked ? "unknown" : pushed ? "restored" : "unchanged", notes.filter(Boolean).join(" ")];
  }
  const failure = stuck ? `croft could not roll back: ${recovery.message}` : "The rollback did not take.";
  if (timerRuns && timer === "armed") {
    const vlans = remaining.some((line) => /^(?:no )?vlan /.test(line))
      ? " A revert may leave VLANs as they are now."
      : "";
    const outlook = `The change was neither confirmed nor saved, so the switch reverts by itself ${within}.${vlans}`;
    return ["reverting", `${failure} ${outlook} The earlier configuration is in ${backup}.`];
  }
  const outlook =
    timerRuns && timer === "confirming"
      ? `The switch holds the whole change, unsaved, and reverts ${within} unless the confirmation reached it.`
      : `The switch may hold part of the change${timerRuns ? `, and may revert ${within}` : ""}. Nothing was saved.`;
  const commands = remaining.map((line) => `  ${line}`).join("\n");
  return [
    "unknown",
    `${failure} ${outlook} The earlier configuration is in ${backup}. To go back to it, enter:\n${commands}`,
  ];
}
