import { dirname } from "node:path";
import { z } from "zod";
import { asRecord } from "../files/record.ts";
import { type SwitchIntent, switchesSchema } from "../network/intent/schema.ts";
import { holdsSecrets, withoutSecrets } from "../stacks/file/inputs.ts";
import { conform, type Locate } from "../stacks/file/problems.ts";
import { readStackFile } from "../stacks/file/project.ts";
import { readYaml } from "../stacks/file/yaml.ts";
import { anchorPaths, explain, withSiteDns } from "../stacks/switch/source.ts";

export interface IntentOptions {
  readonly stack?: string;
  readonly file?: string;
  readonly switch?: string;
}

export interface LoadedIntent {
  readonly switches: Record<string, SwitchIntent>;
  /** An error of one switch as a message, with the line of the file that it is about. */
  explain(name: string, error: unknown): string;
}

interface Source {
  readonly switches: Record<string, SwitchIntent>;
  /** Takes a path that starts at a switch's name. */
  readonly locate: Locate;
  /** What the intent's paths are relative to. */
  readonly folder: string;
}

function fromFile(file: string): Source {
  const { data, locate } = readYaml(file);
  if ("croft:switches" in asRecord(asRecord(data).config))
    throw new Error(`${file} is a Pulumi stack file. Use --stack NAME.`);
  const { switches } = conform(z.strictObject({ switches: switchesSchema }), data ?? {}, locate);
  if (Object.keys(switches).length === 0) throw new Error(`${file} names no switch. Add one under "switches".`);
  return { switches, folder: dirname(file), locate: (path) => locate(["switches", ...path]) };
}

async function fromStack(stack: string, secrets: boolean): Promise<Source> {
  const key = "croft:switches";
  const { config, locate, projectFolder } = readStackFile(stack);
  const { siteSchema } = await import("../stacks/file/schema.ts");
  // Every other key is only looked at by name, so that a misspelt `croft:switch` is not taken for "no switches".
  const names = Object.fromEntries(Object.keys(siteSchema.shape).map((name) => [name, z.unknown().optional()]));
  const schema = z.strictObject({ ...names, [key]: switchesSchema.default({}) });

  let written = withoutSecrets(config[key]);
  if (secrets && holdsSecrets(config[key])) {
    const { askPulumi } = await import("./pulumi.ts");
    written = asRecord(await askPulumi(stack, "config", "get", key, "--json")).objectValue;
  }
  return {
    switches: withSiteDns(
      conform(schema, { ...config, [key]: written }, locate)[key],
      asRecord(config["croft:dns"]).publish,
    ),
    folder: projectFolder,
    locate: (path) => locate([key, ...path]),
  };
}

/** Without `secrets`, a stack's file is all that is read: no Pulumi, and no passphrase. */
export async function loadIntent(options: IntentOptions, { secrets }: { secrets: boolean }): Promise<LoadedIntent> {
  let source: Source;
  if (options.file !== undefined) source = fromFile(options.file);
  else if (options.stack !== undefined) source = await fromStack(options.stack, secrets);
  else throw new Error("Say where the intent is: --stack NAME for a Pulumi stack, or -f FILE for a YAML file.");

  const chosen = Object.entries(source.switches).filter(
    ([name]) => options.switch === undefined || name === options.switch,
  );
  if (options.switch !== undefined && chosen.length === 0) {
    throw new Error(
      `There is no switch "${options.switch}". The switches are: ${Object.keys(source.switches).join(", ") || "none"}.`,
    );
  }
  return {
    switches: Object.fromEntries(chosen.map(([name, intent]) => [name, anchorPaths(intent, source.folder)])),
    explain: (name, error) => explain(name, error, (path) => source.locate([name, ...path])),
  };
}
