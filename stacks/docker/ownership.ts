import type { Inspection } from "./engine.ts";

/** On each container, network and volume. */
export const stackLabel = "croft.stack";
/** On each container. */
export const projectLabel = "croft.project";

/** Names on an engine hold the stack's name alone, so a namesake in another project would take over its volumes. */
export function refuseNamesake(containers: readonly Inspection[], project: string, stack: string): void {
  const owner = containers
    .map(({ Config }) => Config.Labels ?? {})
    .find((labels) => labels[stackLabel] === stack && (labels[projectLabel] ?? project) !== project)?.[projectLabel];
  if (owner === undefined) return;
  throw new Error(
    `The project "${owner}" already runs a stack named "${stack}" on this Docker engine, and the two would share names. Give this one another, with "pulumi stack rename NAME".`,
  );
}
