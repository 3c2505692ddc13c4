import { setTimeout as sleep } from "node:timers/promises";
import { docker, type Engine, type Inspection, inspect } from "./engine.ts";

/** What a container is waited for: a pass of its health check, any result of that check, or a job's end. */
export type Goal = "healthy" | "running" | "finished";

export type Progress = "reached" | "waiting" | { readonly failure: string };

/** `restarts` is the count when the wait began: a crash of long ago says nothing about now. */
export function judge({ State: state, RestartCount }: Inspection, goal: Goal, restarts: number): Progress {
  const ending = state.OOMKilled ? 'ran out of memory; raise its "memoryMb"' : `exited with status ${state.ExitCode}`;
  if (goal === "finished") {
    if (state.Status !== "exited") return "waiting";
    return state.ExitCode === 0 ? "reached" : { failure: ending };
  }
  if (state.Status === "restarting" || RestartCount > restarts)
    return { failure: state.ExitCode ? ending : "keeps restarting" };
  if (state.Status !== "running") return { failure: `is ${state.Status}; "pulumi up --refresh" starts it again` };
  if (goal === "running") return state.Health?.Log?.length ? "reached" : "waiting";
  if (state.Health?.Status === "unhealthy") return { failure: "is unhealthy" };
  return state.Health?.Status === "healthy" ? "reached" : "waiting";
}

export const indented = (log: string): string => log.trimEnd().replace(/^(?=.)/gm, "  ");

export async function lastLogLines(engine: Engine, name: string): Promise<string> {
  return indented((await docker(engine, "logs", "--tail", "20", name)).stdall);
}

/**
 * The provider's own `wait` sits out its whole timeout on a container that has crashed, says only "failed to be in
 * healthy state", and is skipped when a refresh restarts one. This runs on every `up`.
 */
export async function waitFor(engine: Engine, name: string, goal: Goal, limitSeconds: number): Promise<void> {
  const deadline = Date.now() + limitSeconds * 1000;
  let restarts: number | undefined;
  for (;;) {
    const [container] = await inspect(engine, name);
    if (container === undefined) throw new Error(`${name} is gone. "pulumi up --refresh" makes it again.`);
    restarts ??= container.RestartCount;
    const progress = judge(container, goal, restarts);
    if (progress === "reached") return;
    if (progress !== "waiting" || Date.now() > deadline) {
      const failure = progress === "waiting" ? `is not ${goal} after ${limitSeconds} s` : progress.failure;
      const check = container.State.Health?.Log?.at(-1)?.Output.trim();
      const evidence = `${check ? `Its health check says: ${check}\n` : ""}Its last log lines:`;
      throw new Error(`${name} ${failure}.\n${evidence}\n${await lastLogLines(engine, name)}`);
    }
    await sleep(700);
  }
}
