import type { Command } from "commander";
import { backUp } from "../../site/backup/backup.ts";
import { chooseStack } from "../../site/choose-stack.ts";
import { contentLines, size, withProgress } from "../backup-text.ts";
import { addExamples, exitStatus, printJson } from "../conventions.ts";
import { stackPassphrase } from "../passphrase.ts";
import { addStackOption } from "../stack-option.ts";
import { printable } from "../table.ts";

async function action(file: string, options: { stack?: string; force?: boolean; json?: boolean }): Promise<void> {
  const stack = options.stack ?? (await chooseStack());
  const passphrase = await stackPassphrase();
  // An exit removes the half-written file, which a signal alone would leave.
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => process.exit(exitStatus.error));
  const result = await withProgress((progress) => backUp(file, { stack, passphrase, force: options.force }, progress));

  const summary = `Wrote ${file} (${size(result.fileBytes)}) with the state of stack ${stack}, and read it back.`;
  if (options.json) printJson(result);
  else console.log([...contentLines(result), summary].join("\n"));
  for (const problem of result.missing) console.error(`croft: the backup lacks a switch. ${printable(problem)}`);
  if (result.missing.length > 0) process.exitCode = exitStatus.failed;
}

export function define(command: Command): void {
  addStackOption(command)
    .argument("<file>", "The file to write, encrypted with the stack's passphrase")
    .option("--force", "Replace the file if it is there already")
    .option("--json", "Print one JSON document")
    .action(action);
  addExamples(command, "croft backup home.croft", "croft backup --stack home --force /mnt/nas/home.croft");
}
