import type { Command } from "commander";
import { chooseStack } from "../../site/choose-stack.ts";
import { type UpgradeOptions, upgrade } from "../../site/upgrade.ts";
import { addExamples } from "../conventions.ts";
import { canAsk } from "../questions.ts";
import { addStackOption } from "../stack-option.ts";

async function action(options: UpgradeOptions & { stack?: string }): Promise<void> {
  if (!options.yes && !canAsk()) throw new Error("There is no terminal on which to confirm the upgrade. Add --yes.");
  const stack = options.stack ?? (await chooseStack());
  const containers = await upgrade(stack, options, console.log);
  console.log(`On new images: ${containers.join(", ")}.\nThe stack file notes this upgrade, so commit it.`);
}

export function define(command: Command): void {
  addStackOption(command)
    .option("-y, --yes", "Go ahead without Pulumi's preview and question")
    .addHelpText("after", '\nThis runs "pulumi up", so other edits of the stack file are deployed too.')
    .action(action);
  addExamples(command, "croft upgrade", "croft upgrade --stack home --yes");
}
