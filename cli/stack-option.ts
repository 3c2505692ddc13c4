import type { Command } from "commander";

export function addStackOption(command: Command): Command {
  return command.option(
    "-s, --stack <name>",
    "The Pulumi stack (default: the project's only one, or the selected one)",
  );
}
