import { existsSync, readdirSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { findProject } from "../stacks/file/project.ts";
import { readYaml } from "../stacks/file/yaml.ts";
import { backendStacks } from "./pulumi.ts";

/** The stack that a command means where none is named: the project's only one, or the one selected in Pulumi. */
export async function chooseStack(): Promise<string> {
  const project = findProject();
  if (project === undefined) {
    throw new Error(
      'There is no Pulumi.yaml here or above. Go to the project\'s folder, or start one with "croft init".',
    );
  }
  if (process.env.PULUMI_STACK) return process.env.PULUMI_STACK;
  const { stackConfigDir = "." } = Object(readYaml(project).data) as { stackConfigDir?: string };
  const folder = resolve(dirname(project), stackConfigDir);
  const names = (existsSync(folder) ? readdirSync(folder) : []).flatMap(
    (file) => /^Pulumi\.(.+)\.(?:ya?ml|json)$/.exec(file)?.[1] ?? [],
  );
  const [first, second] = names;
  if (first === undefined)
    throw new Error(`There is no stack file in ${folder}. Make one with "pulumi stack init NAME".`);
  if (second === undefined) return first;

  const selected = (await backendStacks(dirname(project)).catch(() => [])).find(({ current }) => current);
  if (selected) return selected.name;
  throw new Error(`Say which stack with --stack. The stacks are: ${names.join(", ")}.`);
}
