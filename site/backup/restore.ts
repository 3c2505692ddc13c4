import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { defaultBackupDir } from "../../network/apply/backup.ts";
import type { Engine } from "../../stacks/docker/engine.ts";
import { type Project, readProject, readStackFile } from "../../stacks/file/project.ts";
import { dockerLines, stackContainers, stackFilter } from "../containers.ts";
import { declaredContainers, readableSite } from "../declared.ts";
import { tryPulumi } from "../try-pulumi.ts";
import { type Survey, surveyArchive, volumePieces } from "./archive.ts";
import type { Manifest } from "./manifest.ts";
import type { Progress } from "./progress.ts";
import { occupiedVolumes, restoreVolumes } from "./restore-volumes.ts";
import { exportState, importState, isDeployed, resourceUrns, stateSchema, withoutEngine } from "./state.ts";
import { siteWorkshop } from "./volume-script.ts";

export interface RestoreOptions {
  readonly passphrase: string;
  /** Replaces the data of volumes that hold some. */
  readonly force?: boolean;
  /** Leaves the engine's volumes as they are. */
  readonly keepVolumes?: boolean;
}

export interface RestoreResult extends Manifest {
  /** Containers that were stopped for the exchange, and started again. */
  readonly restarted: readonly string[];
  /** `kept` where Pulumi still has a state, which is newer than the backup's. */
  readonly state: "restored" | "kept";
  /** The switches' configurations, and the stack file unless the project has the same. */
  readonly written: readonly string[];
  readonly warnings: readonly string[];
}

function readProgress(file: string, step: string, progress: Progress): (done: number) => void {
  const total = statSync(file, { throwIfNoEntry: false })?.size;
  return (done) => progress(step, { done, total });
}

/** Reads a backup to its end, and changes nothing. */
export function checkBackup(file: string, passphrase: string, progress: Progress): Promise<Survey> {
  return surveyArchive(file, passphrase, readProgress(file, "Checking the file", progress));
}

function matchingProject({ project, stack }: Manifest): Project {
  const found = readProject(` to restore "${project}" into`);
  if (found.projectName === project) return found;
  throw new Error(
    `The backup is of the project "${project}", and this is "${found.projectName}". Go to that project, or make it anew with "croft init --name ${project} --stack ${stack}".`,
  );
}

/** A stack file that the project has is never replaced: it may name the new Docker host. */
function supplyStackFile({ manifest, documents }: Survey, { folder, stacks }: Project): string[] {
  if (stacks.includes(manifest.stack)) return [];
  const path = join(folder, manifest.stackFile);
  mkdirSync(folder, { recursive: true });
  writeFileSync(path, documents.get(`project/${manifest.stackFile}`) ?? "", { flag: "wx" });
  return [path];
}

/** They go outside the project, for their owner alone, since a switch's configuration holds secrets. */
function handOverDocuments({ manifest, documents }: Survey, project: Project): string[] {
  const folder = join(defaultBackupDir(), `${manifest.stack}-${manifest.takenAt.replace(/[-:]|\.\d+/g, "")}`);
  const inProject = join(project.folder, manifest.stackFile);
  const isWanted = ([path, content]: [string, Buffer]): boolean =>
    path.startsWith("switches/") ||
    (path.startsWith("project/") && !(existsSync(inProject) && content.equals(readFileSync(inProject))));
  return [...documents].filter(isWanted).map(([path, content]) => {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    writeFileSync(join(folder, basename(path)), content, { mode: 0o600 });
    return join(folder, basename(path));
  });
}

/** With no container on them, the stack's networks would only stand in the way of those that `pulumi up` makes. */
async function removeNetworks(engine: Engine, stack: string): Promise<void> {
  const networks = await dockerLines(engine, "network", "ls", "--quiet", stackFilter(stack));
  if (networks.length > 0) await dockerLines(engine, "network", "rm", ...networks);
}

/** Leaves a state that matches the world, so that a plain `pulumi up` makes whatever is lacking. */
async function restoreState(
  { manifest: { stack }, documents }: Survey,
  emptyEngine: boolean,
): Promise<Pick<RestoreResult, "state" | "warnings">> {
  const current = await exportState(stack);
  const kept = isDeployed(current);
  const newest = kept ? current : stateSchema.parse(JSON.parse(String(documents.get("state.json"))));
  const wanted = emptyEngine ? withoutEngine(newest) : newest;
  if (kept && resourceUrns(wanted).length === resourceUrns(current).length) return { state: "kept", warnings: [] };

  await importState(stack, wanted);
  // The state may remember lines that a switch has lost since.
  const problem = isDeployed(wanted) ? await tryPulumi(stack, ["refresh", "--yes", "--skip-preview"]) : undefined;
  const warning = `The state could not be compared with the site (${problem}). Use "pulumi up --refresh".`;
  return { state: kept ? "kept" : "restored", warnings: problem === undefined ? [] : [warning] };
}

/** Puts a backup's volumes on the stack's engine, and its state into Pulumi. It enters nothing on any switch. */
export async function restore(file: string, options: RestoreOptions, progress: Progress): Promise<RestoreResult> {
  const backup = await checkBackup(file, options.passphrase, progress);
  const { manifest } = backup;
  const { stack } = manifest;
  const project = matchingProject(manifest);
  const supplied = supplyStackFile(backup, project);
  const problem = await tryPulumi(stack, ["stack", "select", "--create"]);
  if (problem !== undefined) throw new Error(`Pulumi cannot open the stack ${stack}: ${problem}.`);

  progress("Looking at the engine");
  const site = await readableSite(stack, readStackFile(stack));
  const workshop = await siteWorkshop(site);
  const volumes = options.keepVolumes ? [] : manifest.volumes;
  const usesDocker = volumes.length > 0 || declaredContainers(stack, site).length > 0;
  const emptyEngine = usesDocker && (await stackContainers(workshop.engine, manifest.project, stack)).length === 0;
  const occupied = volumes.length > 0 && !options.force ? await occupiedVolumes(workshop, volumes) : [];
  if (occupied.length > 0) {
    throw new Error(
      `There is data in ${occupied.join(", ")}, so nothing was restored. Replace it with --force, or keep it and restore the rest with --keep-volumes.`,
    );
  }

  const pieces = volumePieces(file, options.passphrase, readProgress(file, "Unpacking the volumes", progress));
  const restarted = volumes.length > 0 ? await restoreVolumes(workshop, volumes, pieces, progress) : [];
  progress("Restoring the stack's state");
  if (emptyEngine) await removeNetworks(workshop.engine, stack);
  const outcome = await restoreState(backup, emptyEngine);
  const written = [...supplied, ...handOverDocuments(backup, project)];
  return { ...manifest, volumes, restarted, written, ...outcome };
}
