import { setTimeout as sleep } from "node:timers/promises";
import type { Connection } from "../intent/connection.ts";
import { commandsFor, inverseOf, stanzasFor } from "../plan/commands.ts";
import type { Change } from "../plan/settings.ts";
import { SessionLost, UnknownQuestion } from "../ssh/errors.ts";
import { Shell } from "../ssh/shell.ts";
import { leaveConfiguration, outstanding, pushStanza, touchesVlans } from "./push.ts";
import { survey } from "./survey.ts";

const attempts = 3;

/** Does the work on this shell, and again on a new one each time that the connection is lost. */
export async function persistently<Result>(
  first: Shell,
  connection: Connection,
  work: (shell: Shell) => Promise<Result>,
): Promise<Result> {
  for (let attempt = 0; ; attempt++) {
    let shell = first;
    try {
      if (shell.closed) shell = await Shell.open(connection);
      return await work(shell);
    } catch (error) {
      if (!(error instanceof SessionLost) || error instanceof UnknownQuestion || attempt === attempts) throw error;
    } finally {
      if (shell !== first) shell.close();
    }
    await sleep(attempt * Math.min(2000, connection.timeoutSeconds * 100));
  }
}

export interface Recovery {
  /** The commands that would still have to be typed. None if the earlier state was read back. */
  readonly remaining: string[];
  /** The whole configuration was put back, along with anything that others changed meanwhile. */
  readonly reverted: boolean;
  /** croft's timer could not be stopped. */
  readonly timerRuns: boolean;
}

/**
 * Undoes whatever part of the changes the switch holds. Inverse commands come first even with a timer, because a
 * revert also undoes other people's changes, and leaves VLANs behind.
 */
export async function rollBack(shell: Shell, changes: readonly Change[], timer: boolean): Promise<Recovery> {
  const inverse = inverseOf(changes);
  const check = async (): Promise<Change[]> =>
    outstanding(inverse, await survey(shell, { vlans: touchesVlans(changes) }));
  const undo = async (left: Change[]): Promise<Change[]> => {
    if (left.length === 0) return left;
    await shell.attempt("configure terminal");
    // One stanza that fails is no reason to leave the others in place.
    for (const stanza of stanzasFor(left)) await pushStanza(shell, stanza).catch(unlessLost(undefined));
    await leaveConfiguration(shell);
    return check().catch(unlessLost(left));
  };

  await leaveConfiguration(shell);
  const left = await undo(await check().catch(unlessLost(inverse)));
  if (!timer) return { remaining: commandsFor(left), reverted: false, timerRuns: false };
  if (left.length === 0) return { remaining: [], reverted: false, timerRuns: !(await stopTimer(shell)) };
  const reverted = (await shell.attempt("configure revert now")) !== undefined;
  const last = await undo(await check().catch(unlessLost(left)));
  return { remaining: commandsFor(last), reverted, timerRuns: !reverted };
}

/** Left running, the timer would later undo what others have done meanwhile. One that has already ended is fine. */
function stopTimer(shell: Shell): Promise<boolean> {
  return shell.run("configure confirm").then(
    () => true,
    (error) => /No Rollback Confirmed/i.test(error.message) || unlessLost(false)(error),
  );
}

function unlessLost<Fallback>(fallback: Fallback): (error: unknown) => Fallback {
  return (error) => {
    if (error instanceof SessionLost) throw error;
    return fallback;
  };
}
