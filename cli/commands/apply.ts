import type { Command } from "commander";
import { ApplyError } from "../../network/apply/failure.ts";
import type { SaveOutcome } from "../../network/apply/save.ts";
import { type Applied, applySwitch } from "../../network/apply/transaction.ts";
import { type IntentOptions, loadIntent } from "../../site/intent.ts";
import { askApproval } from "../approval.ts";
import { addExamples, exitStatus, printJson } from "../conventions.ts";
import { addFleetOptions, type FleetOptions, fleetJson, requireSwitches, runFleet, succeeded } from "../fleet.ts";
import { addIntentOptions } from "../intent-options.ts";
import { interruption } from "../interruption.ts";
import { counted, indented, warningLines } from "../plan-text.ts";
import { stackRecords } from "../stack-records.ts";

interface Options extends IntentOptions, FleetOptions {
  readonly yes?: boolean;
  readonly backupDir?: string;
}

export function define(command: Command): void {
  addIntentOptions(command)
    .option("-y, --yes", "Do not ask first")
    .option("--backup-dir <folder>", "Where to keep the earlier configuration (default: ~/.local/state/croft/backups)");
  addFleetOptions(command);
  addExamples(command, "croft apply -f switches.yaml", "croft apply --stack home --switch core --yes");
  command.action(async (options: Options) => {
    const loaded = requireSwitches(await loadIntent(options, { secrets: true }));
    const records = await stackRecords(options, loaded);
    const approval = options.yes ? undefined : await askApproval(loaded, records, options);
    const chosen = Object.entries(loaded.switches).filter(([name]) => approval?.plans.has(name) ?? true);
    const signal = interruption();
    const states = new Map<string, object>();
    const applied = await runFleet(
      { ...loaded, switches: Object.fromEntries(chosen) },
      options,
      (intent, name, onStep) =>
        applySwitch(intent, {
          signal,
          onStep,
          record: records.get(name),
          backupDir: options.backupDir,
          approved: approval?.plans.get(name),
        }).catch((error) => {
          if (error instanceof ApplyError)
            states.set(name, { state: error.state, rollback: error.rollback, backup: error.backup });
          throw error;
        }),
    );
    if (succeeded(applied).some(({ result }) => result.save === "failed")) process.exitCode = exitStatus.error;

    const outcomes = [...applied, ...(approval?.failures ?? [])].map((outcome) =>
      "error" in outcome ? { ...outcome, state: "unchanged", ...states.get(outcome.name) } : outcome,
    );
    if (options.json) printJson(fleetJson<Applied>(outcomes, ({ record: _, ...result }) => result));
    else for (const { name, result } of succeeded(applied)) console.log(formatApplied(name, result, !approval));
  });
}

const savings: Readonly<Record<SaveOutcome, string>> = {
  saved: "; saved",
  "not-needed": "",
  withheld: "; not saved",
  failed: "; saving failed",
};

function formatApplied(name: string, { commands, save, backup, warnings }: Applied, list: boolean): string {
  const done = commands.length === 0 ? "nothing to change" : `applied ${counted(commands.length, "command")}`;
  return [
    `${name}: ${done}${savings[save]}.`,
    ...(list ? indented(commands) : []),
    ...(backup === null ? [] : [`The earlier configuration is in ${backup}`]),
    ...warningLines(warnings),
  ].join("\n");
}
