import { docker } from "../docker.ts";
import { type Engine, type Lab, saveLab } from "../home.ts";
import { inside } from "../inside.ts";
import type { Progress } from "../progress.ts";
import { stackName } from "./stack-file.ts";

/** The label that the stack puts on its containers, networks and volumes. */
export const stackLabel = `label=croft.stack=${stackName}`;

const unattended = ["--stack", stackName, "--yes", "--skip-preview", "--non-interactive", "--suppress-progress"];

/** A killed Pulumi leaves its lock, and perhaps a container or network that it made and had not yet noted. */
async function recover(lab: Lab, engine: Engine): Promise<void> {
  const pulumi = inside(lab, "Recovering from the interrupted pulumi up");
  await pulumi`pulumi cancel --yes --stack ${stackName}`;
  const state = await pulumi`pulumi stack export --stack ${stackName}`;
  for (const [kind, ...all] of [["container", "--all"], ["network"]]) {
    const ids = await docker(engine)`docker ${kind} ls ${all} --quiet --no-trunc --filter ${stackLabel}`;
    const strays = ids.split("\n").filter((id) => id !== "" && !state.includes(id));
    if (strays.length > 0) await docker(engine)`docker ${kind} rm ${kind === "container" ? ["--force"] : []} ${strays}`;
  }
  if (state.includes('"pending_operations"')) await pulumi`pulumi refresh --clear-pending-creates ${unattended}`;
}

/** Runs `work`, leaving word for the next run in case this one does not live to see Pulumi end. */
async function guarded(lab: Lab, engine: Engine, progress: Progress, work: () => Promise<unknown>): Promise<void> {
  if (lab.deploying) await progress.step("Clearing up after the last pulumi up", () => recover(lab, engine));
  saveLab(Object.assign(lab, { deploying: true }));
  await work();
  saveLab(Object.assign(lab, { deploying: false }));
}

/** The real `pulumi up`, with its output passed on. The refresh mends whatever has stopped or gone since the last. */
export async function deploy(lab: Lab, engine: Engine, progress: Progress): Promise<void> {
  await inside(lab, "Selecting the stack")`pulumi stack select --create ${stackName} --non-interactive`;
  await guarded(lab, engine, progress, () =>
    progress.step("Running pulumi up", () => {
      const shown = (line: string): unknown => !/^\s*$| (creating|refreshing) \(| refresh $/.test(line);
      const pulumi = inside(lab, "pulumi up", { onLine: (line) => shown(line) && progress.detail(line) });
      return pulumi`pulumi up --refresh --suppress-outputs ${unattended}`;
    }),
  );
}

/** Takes the site down with the plugins that made it. The volumes, and so the data, stay. */
export async function destroy(lab: Lab, engine: Engine, progress: Progress): Promise<void> {
  await guarded(lab, engine, progress, () =>
    progress.step(
      "Taking down what the other Docker provider made",
      () => inside(lab, "pulumi destroy")`pulumi destroy --refresh ${unattended}`,
    ),
  );
}
