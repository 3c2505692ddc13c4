import type { Command } from "commander";
import { chooseStack } from "../../site/choose-stack.ts";
import { pulumi } from "../../site/pulumi.ts";
import { upgrade } from "../../site/upgrade.ts";
import { projectPath } from "../../stacks/file/project.ts";
import { addExamples } from "../conventions.ts";
import { canAsk } from "../questions.ts";
import { addStackOption } from "../stack-option.ts";

async function upOnTerminal(stack: string, yes: boolean | undefined): Promise<boolean> {
  const words = ["up", `--stack=${stack}`, ...(yes ? ["--yes", "--skip-preview"] : [])];
  // Ctrl-C reaches Pulumi too, which winds down. croft stays, to see what became of the upgrade.
  const stay = (): void => {};
  process.on("SIGINT", stay);
  const { ok } = await pulumi(words, { cwd: projectPath("."), stdio: "inherit" });
  process.off("SIGINT", stay);
  return ok;
}

async function action(options: { stack?: string; yes?: boolean }): Promise<void> {
  if (!options.yes && !canAsk()) throw new Error("There is no terminal on which to confirm the upgrade. Add --yes.");
  const stack = options.stack ?? (await chooseStack());
  const containers = await upgrade(stack, { deploy: () => upOnTerminal(stack, options.yes), say: console.log });
  console.log(`On new images: ${containers.join(", ")}.\nThe stack file notes this upgrade, so commit it.`);
}

export function define(command: Command): void {
  addStackOption(command)
    .option("-y, --yes", "Go ahead without Pulumi's preview and question")
    .addHelpText("after", '\nThis runs "pulumi up", so other edits of the stack file are deployed too.')
    .action(action);
  addExamples(command, "croft upgrade", "croft upgrade --stack home --yes");
}
