import { type Command, Option } from "commander";
import type { Manifest } from "../../site/backup/manifest.ts";
import { checkBackup, type RestoreResult, restore } from "../../site/backup/restore.ts";
import { contentLines, withProgress } from "../backup-text.ts";
import { addExamples, printJson } from "../conventions.ts";
import { stackPassphrase } from "../passphrase.ts";
import { warningLines } from "../plan-text.ts";

interface Options {
  readonly check?: boolean;
  readonly force?: boolean;
  readonly keepVolumes?: boolean;
  readonly json?: boolean;
}

function description(manifest: Manifest): string[] {
  return [
    `A backup of stack ${manifest.stack} in project ${manifest.project}, taken at ${manifest.takenAt}.`,
    ...contentLines(manifest),
    ...warningLines(manifest.missing.map((problem) => `It lacks a switch. ${problem}`)),
  ];
}

function outcome({ volumes, restarted, state, written, warnings }: RestoreResult): string[] {
  return [
    ...(volumes.length > 0 ? ["Each volume was restored, and reads back as it was backed up."] : []),
    ...(restarted.length > 0 ? [`Stopped and started again: ${restarted.join(", ")}.`] : []),
    state === "kept" ? "Pulumi still has this stack's state, so that was kept." : "The stack's state was restored.",
    ...written.map((path) => `Wrote ${path}`),
    ...warningLines(warnings),
    'Now run "pulumi up".',
  ];
}

async function action(file: string, { check, json, ...options }: Options): Promise<void> {
  const passphrase = await stackPassphrase();
  if (check) {
    const { manifest } = await withProgress((progress) => checkBackup(file, passphrase, progress));
    return json ? printJson(manifest) : console.log([...description(manifest), "The file is whole."].join("\n"));
  }
  const result = await withProgress((progress) => restore(file, { ...options, passphrase }, progress));
  return json ? printJson(result) : console.log([...description(result), ...outcome(result)].join("\n"));
}

export function define(command: Command): void {
  command
    .argument("<file>", 'A file that "croft backup" wrote. It names its own stack')
    .addOption(new Option("--check", "Only check the file, and list what it holds").conflicts(["force", "keepVolumes"]))
    .addOption(new Option("--force", "Replace the data in volumes that hold some").conflicts("keepVolumes"))
    .option("--keep-volumes", "Leave the volumes as they are, and restore the rest")
    .option("--json", "Print one JSON document")
    .action(action);
  addExamples(command, "croft restore --check home.croft", "croft restore home.croft");
}
