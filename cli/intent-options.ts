import { type Command, Option } from "commander";
import type { IntentOptions } from "../site/intent.ts";

export function addIntentOptions(command: Command): Command {
  return command
    .addOption(
      new Option("-s, --stack <name>", "The Pulumi stack (default: the only or selected one)").conflicts("file"),
    )
    .option("-f, --file <file>", "Take the intent from a YAML file instead, with no Pulumi")
    .option("--switch <name>", "Work on this switch alone")
    .hook("preAction", assumeStack);
}

/** In a project, the stack need not be named. Where none can be chosen, `loadIntent` asks for one. */
async function assumeStack(command: Command): Promise<void> {
  const { stack, file } = command.opts<IntentOptions>();
  if (stack !== undefined || file !== undefined) return;
  const { chooseStack } = await import("../site/choose-stack.ts");
  command.setOptionValue("stack", await chooseStack().catch(() => undefined));
}
