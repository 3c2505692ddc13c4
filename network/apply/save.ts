import type { Config } from "../ios/config.ts";
import { parseStartup } from "../ios/state.ts";
import { quoted } from "../plan/change.ts";
import type { Comparison } from "../plan/comparison.ts";
import { unsavedChanges } from "../plan/unsaved.ts";
import type { Shell } from "../ssh/shell.ts";
import { persistently } from "./recover.ts";

/** `withheld` is by the intent's `save` setting. With it and with `failed`, a reload would lose croft's lines. */
export type SaveOutcome = "saved" | "not-needed" | "withheld" | "failed";

export interface Saving {
  readonly save: SaveOutcome;
  readonly warnings: string[];
}

export async function save(shell: Shell, comparison: Comparison, running: Config): Promise<Saving> {
  const run = (command: string): Promise<string> =>
    persistently(shell, comparison.intent, (current) => current.run(command));
  try {
    if (!(await run("write memory")).includes("[OK]"))
      throw new Error('The switch did not answer "write memory" with [OK].');
    const startup = await run("show startup-config")
      .then(parseStartup)
      .catch(() => undefined);
    if (startup === undefined)
      return {
        save: "saved",
        warnings: ["The switch says that it has saved, but its startup configuration could not be read back."],
      };
    const [lost] = unsavedChanges(comparison, running, startup).ours;
    if (lost === undefined) return { save: "saved", warnings: [] };
    throw new Error(
      `After "write memory", the startup configuration still differs at ${quoted(lost.line, lost.parents, comparison.wanted.mask)}.`,
    );
  } catch (error) {
    const state = "The change is running and confirmed, but a reload may lose it. Apply again to save it.";
    return { save: "failed", warnings: [`${(error as Error).message} ${state}`] };
  }
}
