import { setTimeout as sleep } from "node:timers/promises";
import type { Connection } from "../intent/connection.ts";
import { quoted } from "../plan/change.ts";
import { script } from "../plan/commands.ts";
import type { Comparison } from "../plan/comparison.ts";
import { shownCommands } from "../plan/plan.ts";
import { SessionLost, UnknownQuestion } from "../ssh/errors.ts";
import { Shell } from "../ssh/shell.ts";
import { differences, slotId, type Tree } from "../tree/tree.ts";
import { leaveConfiguration, pushStanza } from "./push.ts";
import { readBack } from "./survey.ts";
import { stopTimer } from "./timer.ts";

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
  /** The commands that would still have to be typed. None if the whole configuration was read back as it was. */
  readonly remaining: string[];
  /** Lines outside the plan that had changed, by its side effects or by someone else's hand. */
  readonly unplanned?: string[];
  /** It took `configure revert now`. */
  readonly reverted: boolean;
  /** croft's timer could not be stopped. */
  readonly timerRuns: boolean;
}

/**
 * Takes the whole configuration back to the one before. Commands come first even with a timer, because a revert leaves
 * VLANs behind, and would undo what others changed without anyone seeing what that was.
 */
export async function rollBack(
  shell: Shell,
  comparison: Comparison,
  vlanTable: boolean,
  timer: boolean,
): Promise<Recovery> {
  const { running, target, changes, wanted } = comparison;
  const planned = new Set(changes.map(slotId));
  const unplanned = new Set<string>();
  const read = async (guess: Tree): Promise<Tree> => {
    const { tree } = await readBack(shell, comparison, vlanTable).catch(unlessLost({ tree: guess }));
    for (const change of differences(running, tree)) {
      if (!planned.has(slotId(change))) unplanned.add(quoted(change.line, change.parents, wanted.mask));
    }
    return tree;
  };
  const isRestored = (tree: Tree): boolean => differences(tree, running).length === 0;
  const undo = async (tree: Tree): Promise<Tree> => {
    if (isRestored(tree)) return tree;
    await shell.attempt("configure terminal");
    // One stanza that fails is no reason to leave the others in place.
    for (const stanza of script(tree, running).stanzas)
      await pushStanza(shell, stanza, wanted.mask).catch(unlessLost(undefined));
    await leaveConfiguration(shell);
    return read(tree);
  };

  await leaveConfiguration(shell);
  // Undoing has side effects too, which a second round mends.
  let now = await undo(await undo(await read(target)));
  let [reverted, timerRuns] = [false, false];
  if (timer && isRestored(now)) timerRuns = !(await stopTimer(shell));
  else if (timer) {
    reverted = (await shell.attempt("configure revert now")) !== undefined;
    timerRuns = !reverted;
    now = await undo(await read(now));
  }
  const left = isRestored(now) ? [] : shownCommands(script(now, running).stanzas, wanted.mask);
  const remaining = left.length > 0 || isRestored(now) ? left : ["! Compare the switch with the backup."];
  return { remaining, unplanned: [...unplanned], reverted, timerRuns };
}

function unlessLost<Fallback>(fallback: Fallback): (error: unknown) => Fallback {
  return (error) => {
    if (error instanceof SessionLost) throw error;
    return fallback;
  };
}
