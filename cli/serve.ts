import { type Command, Option } from "commander";
import { runService, type Service } from "../services/runtime/service.ts";
import { listSettings, type Setting } from "../services/runtime/sources.ts";

const placeholders: Readonly<Record<Setting["kind"], string>> = {
  string: "<text>",
  number: "<number>",
  boolean: "[true|false]",
  list: "<items>",
  json: "<json>",
};

function settingOption({ flag, kind, description, fallback }: Setting): Option {
  const note = fallback === undefined ? "" : ` (default: ${JSON.stringify(fallback)})`;
  const option = new Option(`--${flag} ${placeholders[kind]}`, description + note);
  if (kind === "boolean") option.preset("true");
  if (kind === "list") option.argParser((item: string, earlier?: string) => (earlier ? `${earlier},${item}` : item));
  return option;
}

/** Gives a command one flag for each of a service's settings. Secrets get none: a command line is public. */
export function defineService<Settings extends { logLevel: string }>(
  command: Command,
  service: Service<Settings>,
): void {
  const settings = listSettings(service.name, service.settings);
  const options = settings.filter(({ secret }) => !secret).map(settingOption);
  const secrets = settings
    .filter(({ secret }) => secret)
    .map(({ variable, description }) => `  ${variable}  ${description}`);

  for (const option of options) command.addOption(option);
  command.option("--settings <file>", "A JSON file of settings, which the environment and flags override");
  command.addHelpText(
    "after",
    `\nEach flag is also a variable: --log-level is CROFT_${service.name.toUpperCase()}_LOG_LEVEL.`,
  );
  if (secrets.length > 0) command.addHelpText("after", `Secrets have only a variable:\n${secrets.join("\n")}`);
  command.action((given: Record<string, string | undefined>) => {
    const flags = Object.fromEntries(options.map((option) => [option.name(), given[option.attributeName()]]));
    return runService(service, { file: given.settings, environment: process.env, flags });
  });
}
