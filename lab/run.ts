import { setMaxListeners } from "node:events";
import { createInterface } from "node:readline";
import { $, type Options } from "zx";

/** Aborting this ends every program that `run` started, so that none outlives a set-up that has stopped. */
export const interruption = new AbortController();
setMaxListeners(0, interruption.signal);

export function lastLines(text: string, count = 15): string {
  return text.trimEnd().split("\n").slice(-count).join("\n").replace(/^/gm, "  ");
}

export interface RunOptions extends Partial<Options> {
  /** The exit statuses that are no failure. */
  readonly accept?: readonly number[];
  /** Is given the output as it comes, which an error then does not repeat. */
  readonly onLine?: (line: string) => unknown;
}

export type Runner = (pieces: TemplateStringsArray, ...values: unknown[]) => Promise<string>;

/** A zx tag that gives a program's standard output, or fails with what it was `doing` and the program's last words. */
export function run(doing: string, { accept = [0], onLine, ...options }: RunOptions = {}): Runner {
  return async (pieces, ...values) => {
    const { signal } = interruption;
    signal.throwIfAborted();
    const program = $({ ...options, quiet: true, nothrow: true, sync: false })(pieces, ...values);
    const stop = (): void => void program.kill("SIGINT").catch(() => {});
    signal.addEventListener("abort", stop);
    for (const input of onLine ? [program.stdout, program.stderr] : []) {
      createInterface({ input }).on("line", (line) => onLine?.(line));
    }
    const result = await program;
    signal.removeEventListener("abort", stop);
    signal.throwIfAborted();
    if (accept.includes(result.exitCode ?? -1)) return result.stdout.trim();
    throw new Error(
      `${doing} failed${onLine ? ", as shown above." : `:\n${lastLines(result.stdall || result.message)}`}`,
    );
  };
}

/** For something that is only worth a try: its failure is `undefined`, but an interruption is still one. */
export async function attempt<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch {
    interruption.signal.throwIfAborted();
    return undefined;
  }
}

/** Asks until there is an answer other than `undefined`, `false` or an error. Past the deadline the last error is thrown. */
export async function until<T>(
  what: string,
  seconds: number,
  ask: () => Promise<T | undefined | false> | T | undefined | false,
): Promise<T> {
  const deadline = Date.now() + seconds * 1000;
  for (;;) {
    let reason = "";
    try {
      const answer = await ask();
      if (answer !== undefined && answer !== false) return answer;
    } catch (error) {
      reason = ` ${(error as Error).message}`;
    }
    interruption.signal.throwIfAborted();
    if (Date.now() > deadline) throw new Error(`Waited ${seconds} s for ${what}.${reason}`);
    await new Promise((resolve) => setTimeout(resolve, 250));
  }
}

/** Like `Promise.all`, but the first failure stops the rest, and is thrown only once they have ended. */
export async function sideBySide<const Jobs extends readonly unknown[]>(
  ...jobs: Jobs
): Promise<{ -readonly [Index in keyof Jobs]: Awaited<Jobs[Index]> }> {
  try {
    return await Promise.all(jobs);
  } catch (error) {
    interruption.abort(error);
    await Promise.allSettled(jobs);
    throw interruption.signal.reason;
  }
}
