import { exclusively } from "./home.ts";
import { Progress } from "./progress.ts";
import { interruption } from "./run.ts";

/** Runs one change to the lab, alone and with progress. A signal ends the programs that it started, and then it. */
export async function changeLab<T>(work: (progress: Progress) => Promise<T>): Promise<T> {
  const progress = new Progress();
  // Only once: a second Ctrl-C ends this process at once, and the next run clears up.
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    process.once(signal, () => interruption.abort(new Error("Interrupted. What was finished is kept.")));
  }
  try {
    return await exclusively(() => work(progress));
  } finally {
    progress.end();
  }
}
