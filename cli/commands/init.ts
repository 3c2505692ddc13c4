import { resolve } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { surroundingLab } from "../../lab/surroundings.ts";
import { rewriteSchema } from "../../site/init/files.ts";
import { type InitOptions, initProject } from "../../site/init/project.ts";
import { addExamples, wholeNumber } from "../conventions.ts";
import { initPrometheus } from "../prometheus-option.ts";
import { ask, canAsk } from "../questions.ts";

function matching(form: RegExp, advice: string): (text: string) => string {
  return (text) => {
    if (form.test(text)) return text;
    throw new InvalidArgumentError(advice);
  };
}

const name = matching(/^[A-Za-z\d][\w.-]{0,39}$/, "Use up to 40 letters, digits and _.-, a letter or digit first.");
const variable = matching(/^[A-Za-z_]\w*$/, "Give the name of an environment variable.");

async function action(given: string, options: InitOptions & { schemaOnly?: boolean }, command: Command): Promise<void> {
  const folder = resolve(given);
  const dialogue = { say: console.log, ask: canAsk() ? ask : undefined };
  const create = (): Promise<void> => initProject(folder, { ...options, lab: surroundingLab() }, dialogue);
  if (options.prometheus) return initPrometheus(folder, command, create);
  if (!options.schemaOnly) return create();
  rewriteSchema(folder);
  console.log("Wrote croft.schema.json.");
}

export function define(command: Command): void {
  command
    .argument("[folder]", "Where to write the project", ".")
    .option("-s, --stack <name>", "The stack's name", name, "home")
    .option("--name <name>", "The project's name (default: the folder's)", name)
    .option("--backend <url>", "Where Pulumi keeps the state (default: where it is logged in, or else ~/.pulumi)")
    .option("--link", "Link to this croft in place of `npm install`, which needs the registry")
    .option("--force", "Replace files that are there already")
    .option("--schema-only", "Write croft.schema.json again, after an upgrade, and nothing else")
    .option("--prometheus", "Write a scrape configuration and alert rules. In a project, write those alone")
    .optionsGroup("Containers (with no flag for any part, DNS through Tor on 127.0.0.1:5300):")
    .option("--dns <address>", "Run DNS through Tor, on this address of the Docker host")
    .option("--weather <address>", "Run the weather relay on this address, and Kafka")
    .option("--docker-host <url>", "The engine, such as ssh://USER@HOST (default: the one that `docker` uses)")
    .optionsGroup("A switch:")
    .addOption(
      new Option(
        "--from-switch [user@host:port]",
        "Adopt what this switch has, so that the first plan is empty",
      ).conflicts("runningConfig"),
    )
    .option("--running-config <file>", "The same from a saved `show running-config`, with no connection")
    .option("--all", "Adopt its whole configuration, as a configFile with its secrets taken out")
    .option("--switch <name>", "Its name in the stack file (default: its hostname, or core)")
    .option("--host <host>", "Its name or address")
    .option("--port <number>", "Its SSH port", wholeNumber(1, 65_535))
    .option("--username <user>", "The user to log in as")
    .option("--password-env <name>", "The variable that holds the password (default: SWITCH_PASSWORD)", variable)
    .option(
      "--enable-secret-env <name>",
      "The one that holds the enable secret (default: SWITCH_ENABLE_SECRET)",
      variable,
    )
    .option("--private-key-file <file>", "A key to log in with")
    .option("--host-key <fingerprint>", "Its host key, as SHA256:…, unless that is in known_hosts")
    .option("--legacy-algorithms", "Allow the old SSH algorithms of IOS 12")
    .action(action);
  addExamples(
    command,
    "croft init",
    "croft init --from-switch admin@192.168.1.1 --dns 192.168.1.10",
    "croft init --from-switch admin@192.168.1.1 --all",
    "croft init --running-config core.cfg --host 192.168.1.1 --username admin",
  );
}
