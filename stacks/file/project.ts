import { existsSync, readdirSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import type { Locate } from "./problems.ts";
import { readYaml } from "./yaml.ts";

const endings = ["yaml", "yml", "json"];

function firstOf(folder: string, stem: string): string | undefined {
  return endings.map((ending) => join(folder, `${stem}.${ending}`)).find((file) => existsSync(file));
}

function projectAbove(folder: string): string | undefined {
  return firstOf(folder, "Pulumi") ?? (dirname(folder) === folder ? undefined : projectAbove(dirname(folder)));
}

/** The nearest Pulumi.yaml, looked for as `pulumi` does, or else the one in the folder that CROFT_PROJECT names. */
export function findProject(): string | undefined {
  const fallback = process.env.CROFT_PROJECT;
  return projectAbove(process.cwd()) ?? (fallback ? firstOf(fallback, "Pulumi") : undefined);
}

/** Paths in a stack file are relative to the project, wherever the command is run. */
export function projectPath(file: string): string {
  const project = findProject();
  return resolve(project === undefined ? "." : dirname(project), file);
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
  const project = findProject();
  if (project === undefined) {
    throw new Error(
      `There is no Pulumi.yaml here or above, so no stack "${stack}". Go to the project's folder, or start one with "croft init".`,
    );
  }
  const projectFolder = dirname(project);
  const { name: projectName = "", stackConfigDir = "." } = Object(readYaml(project).data) as Record<string, string>;
  const folder = resolve(projectFolder, stackConfigDir);
  const stem = `Pulumi.${stack.split("/").at(-1)}`;
  const file = firstOf(folder, stem);
  if (file === undefined) {
    if (optional) return { projectName, projectFolder, config: {}, locate: () => `stack ${stack}` };
    const others = (existsSync(folder) ? readdirSync(folder) : []).flatMap(
      (name) => /^Pulumi\.(.+)\.\w+$/.exec(name)?.[1] ?? [],
    );
    const maker = stack === "lab" ? "croft lab up" : `pulumi stack init ${stack}`;
    const fix = others.length > 0 ? `The stacks there are: ${others.join(", ")}.` : `Make it with "${maker}".`;
    throw new Error(`There is no ${stem}.yaml in ${folder}. ${fix}`);
  }
  const { data, locate } = readYaml(file, relative(projectFolder, file));
  const top = Object(data) as Record<string, unknown>;
  // Pulumi passes over these, and a site with no parts would have `up` remove every one.
  const stray = Object.keys(top).find((key) => key !== "config" && /^(croft:.*|config)$/i.test(key));
  if (stray !== undefined)
    throw new Error(`${locate([stray])}: Pulumi does not read "${stray}" here. Indent croft's keys under "config:".`);
  return {
    projectName,
    projectFolder,
    config: croftKeys(Object(top.config)),
    locate: (path) => locate(["config", ...path]),
  };
}
