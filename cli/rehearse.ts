import { existsSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import type { Command } from "commander";
import { readText } from "../network/text/decode.ts";
import { projectPath, readStackFile } from "../stacks/file/project.ts";
import { addExamples, exitStatus, printJson } from "./conventions.ts";
import { addIntentOptions, type IntentOptions, loadIntent } from "./intent.ts";
import { readableSite } from "./site/declared.ts";
import { type Rehearsal, rehearse } from "./site/rehearsal.ts";
import { printable } from "./table.ts";

interface Options extends IntentOptions {
  readonly configs?: string;
  readonly json?: boolean;
}

type Outcome = { readonly name: string; readonly config: string | null } & (Rehearsal | { readonly error: string });

function describe(outcome: Outcome): string[] {
  const start = `${outcome.name}: on the emulator, from ${outcome.config ?? "its default configuration"}`;
  if ("error" in outcome) return [start, ...outcome.error.split("\n").map((line) => `  ${line}`)];
  const { commands, flows, failures } = outcome;
  const verdict = `pass: ${commands.length} commands, ${flows} flows get through, and undoing it restores the configuration`;
  const ending = failures.length > 0 ? failures.map((failure) => `fail: ${failure}`) : [verdict];
  return [start, ...commands.map((command) => `    ${command}`), ...ending.map((line) => `  ${line}`)];
}

async function action(options: Options): Promise<void> {
  const { switches, explain } = await loadIntent(options, { secrets: false });
  if (options.stack !== undefined) await readableSite(options.stack, readStackFile(options.stack));
  if (options.configs !== undefined && !existsSync(options.configs)) {
    throw new Error(`There is no folder ${options.configs}. Name the one that holds each switch's NAME.cfg.`);
  }
  const folder = options.configs ?? (options.file ? join(dirname(options.file), "switches") : projectPath("switches"));

  const outcomes: Outcome[] = [];
  for (const [name, intent] of Object.entries(switches)) {
    const file = join(folder, `${name}.cfg`);
    const config = existsSync(file) ? relative(".", file) : null;
    const result = await Promise.try(() => rehearse(intent, config === null ? undefined : readText(config))).catch(
      (error: unknown) => ({ error: explain(name, error) }),
    );
    const outcome = { name, config, ...result };
    outcomes.push(outcome);
    if (options.json) continue;
    console.log(describe(outcome).map(printable).join("\n"));
    if (config === null)
      console.log(`  To start from the switch's own, save "show running-config" as ${relative(".", file)}.`);
  }
  if (options.json) printJson({ switches: outcomes });
  else if (outcomes.length === 0) console.log("The stack file is sound, and has no switch to rehearse.");
  if (outcomes.some((one) => "error" in one)) process.exitCode = exitStatus.error;
  else if (outcomes.some((one) => "failures" in one && one.failures.length > 0)) process.exitCode = exitStatus.failed;
}

export function define(command: Command): void {
  addIntentOptions(command)
    .option("--configs <folder>", "Where each switch's saved configuration is, as NAME.cfg (default: switches)")
    .option("--json", "Print one JSON document")
    .action(action);
  addExamples(command, "croft rehearse --stack home", "croft rehearse -f switches.yaml --configs backups");
}
