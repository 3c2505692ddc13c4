import pLimit from "p-limit";
import { readStackFile } from "../../stacks/file/project.ts";
import { presentParts } from "../../stacks/parts/table.ts";
import { declaredContainers, hasPartName, openedSite } from "../declared.ts";
import { askPulumi } from "../pulumi.ts";
import { readDeployment } from "./deployment.ts";
import type { Difference } from "./difference.ts";
import { containerDifferences, networkDifferences } from "./engine.ts";
import { pendingEdits } from "./pending.ts";

export interface ContainerDrift {
  readonly name: string;
  readonly drift: Difference[];
}

/** Each container takes three logins at once on an ssh:// engine, and sshd turns away more than ten. */
const atOnce = 3;

/**
 * Compares the stack file, Pulumi's state and the engine, and changes none of them. Every container is listed, and
 * after them each network that has drifted.
 */
export async function containerDrift(stack: string): Promise<ContainerDrift[]> {
  const file = readStackFile(stack);
  const declaresContainers = presentParts(file.config).length > 0;
  // A site of switches alone needs neither Docker nor a state.
  if (!declaresContainers && "croft:switches" in file.config) return [];

  const [site, exported] = await Promise.all([
    openedSite(stack, file),
    askPulumi(stack, "stack", "export", "--show-secrets"),
  ]);
  const deployment = readDeployment(exported);
  const declared = declaredContainers(stack, site);
  const limit = pLimit(atOnce);

  const containers = await limit.map(deployment.containers, async (deployed) => {
    const { name } = deployed.inputs;
    const drift = await containerDifferences(deployed);
    const wanted = declared.find((one) => one.name === name);
    if (wanted) drift.push(...pendingEdits(wanted, deployed.inputs));
    else if (declaresContainers && hasPartName(stack, name))
      drift.push({ where: "stack file", expected: null, actual: "deployed" });
    return { name, drift };
  });
  const neverDeployed = declared
    .filter(({ name }) => !containers.some((one) => one.name === name))
    .map(({ name }) => ({ name, drift: [{ where: "stack file", expected: "deployed", actual: null }] }));
  const networks = await limit.map(deployment.networks, async (network) => ({
    name: network.inputs.name,
    drift: await networkDifferences(network, deployment),
  }));
  return [
    ...[...containers, ...neverDeployed].sort((one, other) => one.name.localeCompare(other.name)),
    ...networks.filter(({ drift }) => drift.length > 0),
  ];
}
