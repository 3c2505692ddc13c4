import { basename } from "node:path";
import { formatEndpoint } from "../../services/runtime/settings.ts";
import { configKey, type Facts } from "../../stacks/parts/part.ts";
import type { Declared } from "../declared.ts";
import type { ContainerInputs } from "./deployment.ts";
import { type Difference, differences, secretDifferences } from "./difference.ts";

/** Edits of the stack file that no `pulumi up` has carried to this container yet. */
export function pendingEdits({ part, settings, memoryMb, ports }: Declared, inputs: ContainerInputs): Difference[] {
  const key = configKey(part);
  const outer = (memory: number, addresses: string[]): Facts => ({
    [`${key}.memoryMb`]: String(memory),
    [`${key}, published addresses`]: [...new Set(addresses)].sort().join(" ") || undefined,
  });
  const wanted = ports.map(({ address }) => formatEndpoint(address));
  const published = inputs.ports?.map(({ ip, external }) => formatEndpoint({ host: ip, port: external })) ?? [];
  const files = Object.fromEntries(inputs.uploads?.map(({ file, content }) => [basename(file), content]) ?? []);
  const { written = {}, deployed = {} } = part.facts?.(settings, files) ?? {};
  const edits = secretDifferences(written, deployed, ["as in the stack file", "an earlier value"]);
  return [
    // An engine that cannot limit memory was asked for no limit, whatever the stack file said.
    ...differences(outer(memoryMb, wanted), outer(inputs.memory || memoryMb, published)),
    ...edits.map((edit) => ({ ...edit, where: `${key}.${edit.where}` })),
  ];
}
