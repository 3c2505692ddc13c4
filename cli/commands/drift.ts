import type { Command } from "commander";
import { parseFile } from "../../files/text.ts";
import { parseStartup, type SwitchState } from "../../network/ios/state.ts";
import { type Drift, driftOf } from "../../network/plan/drift.ts";
import { lastOutput } from "../../network/text/transcript.ts";
import { type IntentOptions, type LoadedIntent, loadIntent } from "../../site/intent.ts";
import { addExamples, exitStatus, printJson } from "../conventions.ts";
import { addFleetOptions, type FleetOptions, failCheck, fleetJson, runFleet, succeeded } from "../fleet.ts";
import { addIntentOptions } from "../intent-options.ts";
import { counted, warningLines } from "../plan-text.ts";
import { addSavedConfigOption, readSavedState, type SavedConfigOptions } from "../saved-config.ts";
import { stackRecords } from "../stack-records.ts";
import { formatTable } from "../table.ts";

interface Options extends IntentOptions, SavedConfigOptions, FleetOptions {
  readonly startupConfig?: string;
}

interface Drifted {
  readonly name: string;
  readonly drift: readonly Drift[];
  readonly warnings?: readonly string[];
}

export function define(command: Command): void {
  addSavedConfigOption(addIntentOptions(command));
  command.option("--startup-config <file>", "With --running-config: saved `show startup-config` output to compare");
  addFleetOptions(command);
  addExamples(command, "croft drift --stack home", "croft drift -f switches.yaml --running-config core.cfg --json");
  command.action(async (options: Options) => {
    const loaded = await loadIntent(options, { secrets: options.runningConfig === undefined });
    const saved = savedState(options, loaded);
    const records = await stackRecords(options, loaded);
    const outcomes = await runFleet(loaded, options, async (intent, name) => {
      const { drift, unsaved, warnings } = saved
        ? driftOf(intent, saved)
        : await (await import("../../network/apply/inspect.ts")).driftSwitch(intent, records.get(name));
      return { drift: [...drift, ...unsaved], warnings };
    });
    const { stack } = options;
    const site = stack === undefined || saved || options.switch !== undefined ? {} : await driftedContainers(stack);
    const all = [...succeeded(outcomes).map(({ name, result }) => ({ name, ...result })), ...(site.containers ?? [])];
    if (all.some(({ drift }) => drift.length > 0)) failCheck();

    if (options.json) printJson({ ...fleetJson(outcomes, (result) => result), ...site });
    else if (all.length > 0) console.log([...all.map(formatDrift), ...remedy(all, options)].join("\n"));
    else if (!process.exitCode) console.log("The stack has no switches and no containers.");
  });
}

function savedState(options: Options, loaded: LoadedIntent): SwitchState | undefined {
  const state = readSavedState(options, loaded);
  if (options.startupConfig === undefined) return state;
  if (state === undefined) throw new Error("--startup-config needs --running-config, to be compared with.");
  const startup = parseFile(options.startupConfig, (text) => parseStartup(lastOutput(text, "show startup-config")));
  return { ...state, startup };
}

/** An engine that cannot be reached must not hide what was found on the switches. */
async function driftedContainers(stack: string): Promise<{ containers?: Drifted[]; error?: string }> {
  try {
    const { containerDrift } = await import("../../site/drift/containers.ts");
    return { containers: await containerDrift(stack) };
  } catch (cause) {
    const error = `The containers were not checked. ${(cause as Error).message}`;
    console.error(error);
    process.exitCode = exitStatus.error;
    return { error };
  }
}

function remedy(all: readonly Drifted[], { stack }: Options): string[] {
  if (all.every(({ drift }) => drift.length === 0)) return [];
  if (stack === undefined) return ['\n"croft plan" shows the commands that would mend croft\'s own lines.'];
  return ['\n"pulumi up --refresh" mends what is missing. Remove a container that was changed by hand first.'];
}

function formatDrift({ name, drift, warnings = [] }: Drifted): string {
  const rows = drift.map(({ where, expected, actual }) => [where, expected ?? "(none)", actual ?? "(none)"]);
  const table = formatTable(["WHERE", "EXPECTED", "ACTUAL"], rows).replace(/^/gm, "  ");
  const finding =
    drift.length === 0 ? `${name}: no drift.` : `${name}: ${counted(drift.length, "difference")}\n${table}`;
  return [finding, ...warningLines(warnings)].join("\n");
}
