import { existsSync, readdirSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { asRecord } from "../../files/record.ts";
import type { Locate } from "./problems.ts";
import { readYaml } from "./yaml.ts";

const endings = ["yaml", "yml", "json"];

function existingFile(folder: string, stem: string): string | undefined {
  return endings.map((ending) => join(folder, `${stem}.${ending}`)).find((file) => existsSync(file));
}

function projectAbove(folder: string): string | undefined {
  return existingFile(folder, "Pulumi") ?? (dirname(folder) === folder ? undefined : projectAbove(dirname(folder)));
}

/** The nearest Pulumi.yaml, looked for as `pulumi` does, or else the one in the folder that CROFT_PROJECT names. */
export function findProject(): string | undefined {
  const fallback = process.env.CROFT_PROJECT;
  return projectAbove(process.cwd()) ?? (fallback ? existingFile(fallback, "Pulumi") : undefined);
}

/** Paths in a stack file are relative to the project, wherever the command is run. */
export function projectPath(file: string): string {
  const project = findProject();
  return resolve(project === undefined ? "." : dirname(project), file);
}

export interface Project {
  readonly projectName: string;
  readonly projectFolder: string;
  /** Where its stack files are. */
  readonly folder: string;
  /** The stacks that have a file there. */
  readonly stacks: readonly string[];
}

/** `lacking` says what the want of a project means for the caller. */
export function readProject(lacking = ""): Project {
  const file = findProject();
  if (file === undefined) {
    throw new Error(
      `There is no Pulumi.yaml here or above${lacking}. Go to the project's folder, or start one with "croft init".`,
    );
  }
  const { name = "", stackConfigDir = "." } = asRecord(readYaml(file).data);
  const folder = resolve(dirname(file), String(stackConfigDir));
  const stacks = (existsSync(folder) ? readdirSync(folder) : []).flatMap(
    (entry) => /^Pulumi\.(.+)\.(?:ya?ml|json)$/.exec(entry)?.[1] ?? [],
  );
  return { projectName: String(name), projectFolder: dirname(file), folder, stacks };
}

export interface StackFile {
  readonly projectName: string;
  readonly projectFolder: string;
  /** The `croft:…` keys, as the file has them: a secret is still `{secure: CIPHERTEXT}`. */
  readonly config: Readonly<Record<string, unknown>>;
  readonly locate: Locate;
}

/** A key with nothing under it, like `croft:tor:`, asks for that part with its defaults. */
export function croftKeys(config: object): Record<string, unknown> {
  const ours = Object.entries(config).filter(([key]) => /^croft:/i.test(key));
  return Object.fromEntries(ours.map(([key, value]) => [key, value === null || value === "" ? {} : value]));
}

/** With `optional`, a stack may have no file: Pulumi also takes config from an environment, or from `--config-file`. */
export function readStackFile(stack: string, { optional = false } = {}): StackFile {
  const { projectName, projectFolder, folder, stacks } = readProject(`, so no stack "${stack}"`);
  const stem = `Pulumi.${stack.split("/").at(-1)}`;
  const file = existingFile(folder, stem);
  if (file === undefined) {
    if (optional) return { projectName, projectFolder, config: {}, locate: () => `stack ${stack}` };
    const maker = stack === "lab" ? "croft lab up" : `pulumi stack init ${stack}`;
    const fix = stacks.length > 0 ? `The stacks there are: ${stacks.join(", ")}.` : `Make it with "${maker}".`;
    throw new Error(`There is no ${stem}.yaml in ${folder}. ${fix}`);
  }
  const { data, locate } = readYaml(file, relative(projectFolder, file));
  const top = asRecord(data);
  // Pulumi passes over these, and a site with no parts would have `up` remove every one.
  const stray = Object.keys(top).find((key) => key !== "config" && /^(croft:.*|config)$/i.test(key));
  if (stray !== undefined)
    throw new Error(`${locate([stray])}: Pulumi does not read "${stray}" here. Indent croft's keys under "config:".`);
  return {
    projectName,
    projectFolder,
    config: croftKeys(asRecord(top.config)),
    locate: (path) => locate(["config", ...path]),
  };
}
