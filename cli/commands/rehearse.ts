import type { Command } from "commander";
import { readableSite } from "../../site/declared.ts";
import { type IntentOptions, loadIntent } from "../../site/intent.ts";
import { type Rehearsal, rehearse } from "../../site/rehearsal.ts";
import { readSavedConfig, savedConfigFolder } from "../../site/snapshot.ts";
import { readStackFile } from "../../stacks/file/project.ts";
import { addExamples, printJson } from "../conventions.ts";
import { addFleetOptions, type FleetOptions, failCheck, fleetJson, runFleet, succeeded } from "../fleet.ts";
import { addIntentOptions } from "../intent-options.ts";
import { counted } from "../plan-text.ts";
import { printable } from "../table.ts";

interface Options extends IntentOptions, FleetOptions {
  readonly configs?: string;
}

function formatRehearsal(
  name: string,
  { config, commands, flows, failures }: Rehearsal & { config: string | null },
): string {
  const passed = `pass: ${counted(commands.length, "command")}, ${counted(flows, "flow")} proven, and the rollback is clean.`;
  const verdicts = failures.length > 0 ? failures.map((failure) => `fail: ${failure}`) : [passed];
  return [
    `${name}: on the emulator, from ${config ?? "its default configuration"}`,
    ...commands.map((command) => `    ${command}`),
    ...verdicts.map((verdict) => `  ${verdict}`),
  ]
    .map(printable)
    .join("\n");
}

async function action(options: Options): Promise<void> {
  const { stack, file, configs } = options;
  const loaded = await loadIntent(options, { secrets: false });
  // The containers' keys are checked too, since CI runs this on every change of the stack file.
  if (stack !== undefined) await readableSite(stack, readStackFile(stack));
  const folder = savedConfigFolder(configs, file);
  const notices: string[] = [];
  const outcomes = await runFleet(loaded, options, async (intent, name) => {
    const { path, state } = readSavedConfig(folder, name);
    if (!state)
      notices.push(`${name}: there is no ${path}. Save "show running-config" there, to start from the switch's own.`);
    return { config: state ? path : null, ...(await rehearse(intent, state)) };
  });
  for (const notice of notices) console.error(notice);
  const done = succeeded(outcomes);
  if (done.some(({ result }) => result.failures.length > 0)) failCheck();
  if (options.json) printJson(fleetJson(outcomes, (result) => result));
  else if (outcomes.length === 0) console.log("The stack file is sound, and has no switch to rehearse.");
  else for (const { name, result } of done) console.log(formatRehearsal(name, result));
}

export function define(command: Command): void {
  addIntentOptions(command);
  command.option("--configs <folder>", "Where each switch's saved configuration is, as NAME.cfg (default: switches)");
  addFleetOptions(command).action(action);
  addExamples(command, "croft rehearse --stack home", "croft rehearse -f switches.yaml --configs backups");
}
