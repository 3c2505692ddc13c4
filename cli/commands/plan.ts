import type { Command } from "commander";
import { planFor } from "../../network/plan/plan.ts";
import { type IntentOptions, loadIntent } from "../../site/intent.ts";
import { addExamples, printJson } from "../conventions.ts";
import { addFleetOptions, type FleetOptions, fleetJson, requireSwitches, runFleet, succeeded } from "../fleet.ts";
import { addIntentOptions } from "../intent-options.ts";
import { formatPlan } from "../plan-text.ts";
import { addSavedConfigOption, readSavedState, type SavedConfigOptions } from "../saved-config.ts";
import { stackRecords } from "../stack-records.ts";

export function define(command: Command): void {
  addFleetOptions(addSavedConfigOption(addIntentOptions(command)));
  addExamples(command, "croft plan --stack home", "croft plan -f switches.yaml --running-config core.cfg --json");
  command.action(async (options: IntentOptions & SavedConfigOptions & FleetOptions) => {
    const loaded = requireSwitches(await loadIntent(options, { secrets: options.runningConfig === undefined }));
    const saved = readSavedState(options, loaded);
    const records = await stackRecords(options, loaded);
    const outcomes = await runFleet(loaded, options, async (intent, name) =>
      saved
        ? planFor(intent, saved)
        : (await import("../../network/apply/inspect.ts")).planSwitch(intent, records.get(name)),
    );
    if (options.json)
      printJson(fleetJson(outcomes, ({ commands, rollback, warnings }) => ({ commands, rollback, warnings })));
    else for (const { name, result } of succeeded(outcomes)) console.log(formatPlan(name, result));
  });
}
