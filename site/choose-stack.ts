import { readProject } from "../stacks/file/project.ts";
import { backendStacks } from "./pulumi.ts";

/** The stack that a command means where none is named: the project's only one, or the one selected in Pulumi. */
export async function chooseStack(): Promise<string> {
  const { projectFolder, folder, stacks } = readProject();
  if (process.env.PULUMI_STACK) return process.env.PULUMI_STACK;
  const [first, second] = stacks;
  if (first === undefined)
    throw new Error(`There is no stack file in ${folder}. Make one with "pulumi stack init NAME".`);
  if (second === undefined) return first;

  const selected = (await backendStacks(projectFolder).catch(() => [])).find(({ current }) => current);
  if (selected) return selected.name;
  throw new Error(`Say which stack with --stack. The stacks are: ${stacks.join(", ")}.`);
}
