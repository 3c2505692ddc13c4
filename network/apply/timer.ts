import { CommandRejected, SessionLost } from "../ssh/errors.ts";
import type { Shell } from "../ssh/shell.ts";
import type { Progress } from "./failure.ts";
import { leaveConfiguration } from "./push.ts";

const noneRuns = /No Rollback Confirmed/i;

/** Whether a revert timer is running; undefined if the switch will not say. */
export async function timerPending(shell: Shell): Promise<boolean | undefined> {
  try {
    const output = await shell.run("show archive config rollback timer");
    return noneRuns.test(output) ? false : /Timer (?:type|value)/i.test(output) || undefined;
  } catch (error) {
    if (!(error instanceof CommandRejected)) throw error;
    return noneRuns.test(error.reason) ? false : undefined;
  }
}

/** Starts the timer. It counts as armed only once the switch shows it running. */
export async function arm(shell: Shell, progress: Progress, wasFree: boolean): Promise<void> {
  progress.timer = "asked";
  let answer: string;
  try {
    answer = await shell.run(`configure terminal revert timer ${progress.minutes}`);
  } catch (error) {
    if (!(error instanceof CommandRejected)) throw error;
    progress.timer = "none";
    if (/Turn config archive on/.test(error.reason)) return;
    throw error;
  }
  const entered = shell.mode !== "exec";
  if (entered) progress.timer = "unsure";
  await leaveConfiguration(shell);
  const running = await timerPending(shell);
  if (running === false) progress.timer = "none";
  else if (running && (entered || wasFree)) progress.timer = "armed";
  if (entered && running !== false) return;
  const said = answer.trim().split("\n")[0];
  throw new Error(`The switch did not start the revert timer${said ? `: ${said.replace(/\.$/, "")}` : ""}.`);
}

export async function confirm(shell: Shell, progress: Progress): Promise<void> {
  const earlier = progress.timer;
  progress.timer = "confirming";
  await shell.run("configure confirm").catch((error: Error) => {
    if (!(error instanceof CommandRejected)) throw error;
    const expired = noneRuns.test(error.reason);
    progress.timer = expired ? "none" : earlier;
    throw expired ? new Error('The revert timer ended before croft could confirm. Raise "revertMinutes".') : error;
  });
  // "configure confirm" prints nothing. Saving under a timer that still runs would leave startup new and running old.
  const running = await timerPending(shell);
  if (running === false || (running === undefined && (await stopTimer(shell)))) return;
  progress.timer = earlier;
  throw new Error('The revert timer is still running after "configure confirm".');
}

/** Left running, the timer would later undo what others have done meanwhile. One that has already ended is fine. */
export async function stopTimer(shell: Shell): Promise<boolean> {
  try {
    await shell.run("configure confirm");
    return !(await timerPending(shell));
  } catch (error) {
    if (error instanceof SessionLost) throw error;
    return noneRuns.test((error as Error).message);
  }
}
