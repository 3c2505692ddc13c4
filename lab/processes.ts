import { extname } from "node:path";
import { fileURLToPath } from "node:url";
import { until } from "./run.ts";

export function isRunning(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

function signalEach(pids: readonly number[], signal: NodeJS.Signals): void {
  for (const pid of pids) {
    try {
      process.kill(pid, signal);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ESRCH") throw error;
    }
  }
}

/** Ends the processes that `list` finds: politely, and by force those that it still finds after `seconds`. */
export async function endProcesses(list: () => Promise<number[]>, seconds: number): Promise<void> {
  signalEach(await list(), "SIGTERM");
  const deadline = Date.now() + seconds * 1000;
  await until("the lab's processes to end", seconds + 20, async () => {
    const left = await list();
    if (Date.now() > deadline) signalEach(left, "SIGKILL");
    return left.length === 0;
  });
}

/** A module that is run as a program, by its path from the module `from`: TypeScript in a checkout, JavaScript in the package. */
export function programPath(name: string, from: string): string {
  return fileURLToPath(new URL(name + extname(from), from));
}
