import { z } from "zod";
import { askPulumi } from "../pulumi.ts";
import { tryPulumi } from "../try-pulumi.ts";

const urns = z.array(z.string()).nullish();

const resource = z.looseObject({
  urn: z.string(),
  type: z.string(),
  provider: z.string().optional(),
  dependencies: urns,
  propertyDependencies: z.record(z.string(), urns).optional(),
});

/** What `pulumi stack export` prints. Keys that croft does not read are kept as they are. */
export const stateSchema = z.looseObject({
  deployment: z.looseObject({ resources: z.array(resource).optional() }),
});

export type State = z.output<typeof stateSchema>;

/** A URN holds the types of a resource's ancestors. */
const partOfSite = /(::|\$)croft:index:/;

export const exportState = async (stack: string): Promise<State> =>
  stateSchema.parse(await askPulumi(stack, "stack", "export"));

export const resourceUrns = (state: State): string[] => state.deployment.resources?.map(({ urn }) => urn) ?? [];

/** Whether it has more than the stack's own record and providers, which an empty program has too. */
export const isDeployed = ({ deployment }: State): boolean =>
  deployment.resources?.some(({ type }) => !type.startsWith("pulumi:")) ?? false;

/** The state without croft's containers, images, networks and volumes, so that `pulumi up` makes them anew. */
export function withoutEngine(state: State): State {
  const { resources = [], pending_operations: _, ...deployment } = state.deployment;
  const forgotten = new Set(
    resources
      .filter(({ urn, provider = "" }) => partOfSite.test(urn) || partOfSite.test(provider))
      .map(({ urn }) => urn),
  );
  const remaining = (list: z.output<typeof urns>): typeof list => list?.filter((urn) => !forgotten.has(urn));
  const kept = resources
    .filter(({ urn }) => !forgotten.has(urn))
    .map((one) => ({
      ...one,
      dependencies: remaining(one.dependencies),
      propertyDependencies:
        one.propertyDependencies &&
        Object.fromEntries(Object.entries(one.propertyDependencies).map(([key, list]) => [key, remaining(list)])),
    }));
  return { ...state, deployment: { ...deployment, resources: kept } };
}

/** Replaces the stack's state, and reads it back. */
export async function importState(stack: string, state: State): Promise<void> {
  const problem = await tryPulumi(stack, ["stack", "import"], JSON.stringify(state));
  if (problem !== undefined) throw new Error(`Pulumi refused the state of stack ${stack}: ${problem}.`);
  const stored = new Set(resourceUrns(await exportState(stack)));
  const lost = resourceUrns(state).find((urn) => !stored.has(urn));
  if (lost !== undefined) throw new Error(`Pulumi took the state, but has no ${lost} in it. Restore again.`);
}
