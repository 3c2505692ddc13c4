import type { Command } from "commander";
import { chooseStack } from "../../site/choose-stack.ts";
import { couldNotLook, hasFault, siteStatus } from "../../site/status/site.ts";
import { addExamples, exitStatus, printJson } from "../conventions.ts";
import { addStackOption } from "../stack-option.ts";
import { statusScreen } from "../status-screen.ts";

export function define(command: Command): void {
  addStackOption(command)
    .option("--json", "Print one JSON document")
    .action(async (options: { stack?: string; json?: boolean }) => {
      const status = await siteStatus(options.stack ?? (await chooseStack()));
      const screen = statusScreen(status, Date.now());
      if (options.json) printJson(status);
      else if (screen !== "") console.log(screen);
      else if (!couldNotLook(status)) console.log(`Stack ${status.stack} has no container and no switch.`);

      const errors = [...status.errors, ...status.switches.flatMap((one) => ("error" in one ? one.error : []))];
      for (const error of errors) console.error(`croft: ${error}`);
      if (couldNotLook(status)) process.exitCode = exitStatus.error;
      else if (hasFault(status)) process.exitCode = exitStatus.failed;
    });
  addExamples(command, "croft status", "croft status --stack home --json");
}
