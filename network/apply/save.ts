import type { SwitchIntent } from "../intent/schema.ts";
import type { SwitchState } from "../ios/state.ts";
import { foreignDifferences, listed, unsavedSettings } from "../plan/drift.ts";
import type { Setting } from "../plan/settings.ts";
import type { Shell } from "../ssh/shell.ts";
import { persistently } from "./recover.ts";

/** `withheld` is by the intent's `save` setting. With it and with `failed`, a reload would lose croft's lines. */
export type SaveOutcome = "saved" | "not-needed" | "withheld" | "failed";

export interface Saving {
  readonly save: SaveOutcome;
  readonly warnings: string[];
}

/** Whether croft's own lines differ between the running and the startup configuration. */
export function needsSaving({ running, startup }: SwitchState, managed: readonly Setting[]): boolean {
  if (startup === undefined) return false;
  return unsavedSettings(running, startup ?? { stanzas: new Map() }, managed).length > 0;
}

/** `write memory` saves everything. Someone's half-finished work, which a reload was meant to undo, must not go along. */
export function objectionToSaving(
  intent: SwitchIntent,
  state: SwitchState,
  managed: readonly Setting[],
): string | undefined {
  if (intent.save !== "auto") return undefined;
  const { running, startup } = state;
  const advice = 'Review them and run "write memory", or set "save: always".';
  if (startup === undefined)
    return `the startup configuration cannot be read, so it may also save others' changes. ${advice}`;
  if (startup === null) return `the switch has never been saved, so it would also save all its other lines. ${advice}`;
  const others = foreignDifferences(running, startup, managed);
  return others.length === 0
    ? undefined
    : `it would also save changes that are not croft's, at ${listed(others)}. ${advice}`;
}

export async function save(
  shell: Shell,
  intent: SwitchIntent,
  state: SwitchState,
  managed: readonly Setting[],
): Promise<Saving> {
  if (intent.save === "never") return { save: "withheld", warnings: [] };
  const objection = objectionToSaving(intent, state, managed);
  if (objection !== undefined) {
    return { save: "withheld", warnings: [`A reload would lose croft's lines. Saving was held back: ${objection}`] };
  }
  try {
    const output = await persistently(shell, intent, (current) => current.run("write memory"));
    if (output.includes("[OK]")) return { save: "saved", warnings: [] };
    throw new Error('The switch did not answer "write memory" with [OK].');
  } catch (error) {
    const state = "The change is running and confirmed, but a reload may lose it. Apply again to save it.";
    return { save: "failed", warnings: [`${(error as Error).message} ${state}`] };
  }
}
