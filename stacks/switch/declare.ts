import * as pulumi from "@pulumi/pulumi";
import { asRecord } from "../../files/record.ts";
import type { Site } from "../file/schema.ts";
import { plainly } from "../pulumi/plainly.ts";
import { type DeployedSwitch, deployedSwitches, formerUrns } from "./identity.ts";
import { withSiteDns } from "./source.ts";
import { Switch } from "./switch.ts";

/** The engine reads the stack's own state for the program, so this needs no passphrase and no second `pulumi`. */
async function readDeployed(): Promise<DeployedSwitch[]> {
  const read = (stackName: string): Promise<unknown> =>
    pulumi.runtime.invoke("pulumi:pulumi:readStackResourceOutputs", { stackName });
  const stack = pulumi.getStack();
  // A backend in the old layout knows a stack by its bare name alone.
  const answer = await read(`${pulumi.getOrganization()}/${pulumi.getProject()}/${stack}`).catch(() => read(stack));
  const resources = Object.entries(asRecord(asRecord(answer).outputs));
  return deployedSwitches(resources.map(([urn, resource]) => ({ urn, outputs: asRecord(resource).outputs })));
}

/** Declares the stack file's switches, and gives their verdicts by name. One that was renamed keeps its record. */
export async function declareSwitches(site: Site): Promise<Record<string, Switch["verdicts"]>> {
  const switches = withSiteDns(site["croft:switches"] ?? {}, asRecord(asRecord(site)["croft:dns"]).publish);
  if (Object.keys(switches).length === 0) return {};
  const former = await plainly(async () => formerUrns(switches, await readDeployed()));
  const verdicts = Object.entries(switches).map(([name, intent]) => {
    const urn = former.get(name);
    return [name, new Switch(name, intent, { aliases: urn === undefined ? [] : [urn] }).verdicts];
  });
  return Object.fromEntries(verdicts);
}
