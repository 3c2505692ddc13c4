import type { Command } from "commander";
import { diagnose } from "../../site/doctor/site.ts";
import type { IntentOptions } from "../../site/intent.ts";
import type { Finding } from "../../stacks/docker/fitness/finding.ts";
import { addExamples, exitStatus, printJson } from "../conventions.ts";
import { addIntentOptions } from "../intent-options.ts";
import { formatTable } from "../table.ts";

function findingRows({ check, status, detail, fix }: Finding): string[][] {
  return [[check, status, detail], ...(fix === undefined ? [] : [["", "", `Fix: ${fix}`]])];
}

export function define(command: Command): void {
  addIntentOptions(command)
    .option("--json", "Print one JSON document")
    .addHelpText(
      "after",
      "\nIn a project, the stack is its only one or the selected one. Elsewhere, this checks the machine.",
    )
    .action(async (options: IntentOptions & { json?: boolean }) => {
      const checks = await diagnose(options);
      if (options.json) printJson({ checks });
      else console.log(formatTable(["CHECK", "RESULT", "DETAIL"], checks.flatMap(findingRows)));
      if (checks.some(({ status }) => status === "fail")) process.exitCode = exitStatus.failed;
    });
  addExamples(command, "croft doctor", "croft doctor --stack home --json", "croft doctor -f switches.yaml");
}
