import { existsSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import pLimit from "p-limit";
import { survey } from "../../network/apply/survey.ts";
import { withSession } from "../../network/ssh/session.ts";
import type { Engine } from "../../stacks/docker/engine.ts";
import { httpGet } from "../../stacks/docker/proof.ts";
import { readProject, readStackFile } from "../../stacks/file/project.ts";
import { stackContainers } from "../containers.ts";
import { type Declared, declaredContainers, readableSite, shortName } from "../declared.ts";
import { loadIntent } from "../intent.ts";
import { askPulumi } from "../pulumi.ts";
import { type Contents, surveyArchive, writeArchive } from "./archive.ts";
import type { Chunks } from "./blocks.ts";
import { backupFormat, type Manifest } from "./manifest.ts";
import type { Progress } from "./progress.ts";
import { type Snapshot, withSnapshot } from "./snapshot.ts";
import { exportState } from "./state.ts";
import { siteWorkshop } from "./volume-script.ts";
import { stackVolumes } from "./volumes.ts";

export interface BackupOptions {
  readonly stack: string;
  readonly passphrase: string;
  /** Replaces a file that is there already. */
  readonly force?: boolean;
}

export interface BackupResult extends Manifest, Pick<Snapshot, "heldMs"> {
  readonly file: string;
  readonly fileBytes: number;
}

function checkDestination(file: string, force: boolean | undefined): void {
  const folder = dirname(resolve(file));
  if (!existsSync(folder)) throw new Error(`There is no folder ${folder}. Make it, or name another.`);
  const present = statSync(file, { throwIfNoEntry: false });
  if (present && !present.isFile()) throw new Error(`${file} is not an ordinary file. Name a file to write.`);
  if (present && !force) throw new Error(`${file} is there already. Name another file, or replace it with --force.`);
}

/** A switch that is out of reach is no reason to have no backup of the rest. */
async function readSwitches(
  stack: string,
  documents: Map<string, Buffer>,
): Promise<Pick<Manifest, "switches" | "missing">> {
  const { switches, explain } = await loadIntent({ stack }, { secrets: true });
  const missing: string[] = [];
  const read = await pLimit(16).map(Object.entries(switches), async ([name, intent]) => {
    try {
      await withSession(intent, async (shell) => {
        const { text } = await survey(shell, {});
        // "configure replace" takes no heading.
        const config = text.replace(/^\s*(?:Building configuration.*\s*)?(?:Current configuration.*\n)?/, "");
        documents.set(`switches/${name}.cfg`, Buffer.from(`${config.trimEnd()}\n`));
        // A VTP server keeps its VLANs outside the configuration.
        const vlans = await shell.attempt("show vlan brief");
        if (vlans !== undefined) documents.set(`switches/${name}.vlans.txt`, Buffer.from(vlans));
      });
      return [name];
    } catch (error) {
      missing.push(explain(name, error));
      return [];
    }
  });
  return { switches: read.flat(), missing };
}

/** A service that does not answer is copied as it is: one that has stopped holds nothing in memory. */
async function askToSave(engine: Engine, { name, part: { monitorPort, savePath } }: Declared): Promise<void> {
  if (monitorPort !== undefined && savePath !== undefined) await httpGet({ engine, name }, monitorPort, savePath);
}

/** Writes under another name and reads that back, so that `file` is never anything but a whole backup. */
export async function saveArchive(
  file: string,
  passphrase: string,
  contents: Contents,
  snapshot: Snapshot,
  progress: Progress,
): Promise<number> {
  const draft = `${file}.${process.pid}.partial`;
  const discard = (): void => rmSync(draft, { force: true });
  const fetched = new Map<string, number>();
  async function* counted(volume: string): Chunks {
    for await (const chunk of snapshot.stream(volume)) {
      const done = (fetched.get(volume) ?? 0) + chunk.length;
      fetched.set(volume, done);
      progress(`Fetching ${volume}`, { done });
      yield chunk;
    }
  }
  process.once("exit", discard);
  try {
    await writeArchive(draft, passphrase, contents, counted).catch((cause: NodeJS.ErrnoException) => {
      throw cause.syscall
        ? new Error(`Cannot write ${file} (${cause.code}). Make room, or name another place.`)
        : cause;
    });
    const total = statSync(draft).size;
    const { streamBytes } = await surveyArchive(draft, passphrase, (done) =>
      progress("Reading the file back", { done, total }),
    );
    for (const [volume, bytes] of fetched)
      if (streamBytes.get(volume) !== bytes) throw new Error(`${file} did not get all of ${volume}. Try again.`);
    renameSync(draft, file);
    return total;
  } finally {
    discard();
    process.off("exit", discard);
  }
}

/** Copies a running site into one encrypted file: its volumes, its switches' configurations, its state and stack file. */
export async function backUp(file: string, options: BackupOptions, progress: Progress): Promise<BackupResult> {
  const { stack, passphrase } = options;
  checkDestination(file, options.force);
  const source = readStackFile(stack);
  const site = await readableSite(stack, source);

  progress("Reading the stack's state and the switches");
  const { folder } = readProject();
  const stem = `Pulumi.${shortName(stack)}`;
  const stackFile = readdirSync(folder).find((name) => name.replace(/\.(ya?ml|json)$/, "") === stem) ?? stem;
  const documents = new Map<string, Buffer>([[`project/${stackFile}`, readFileSync(join(folder, stackFile))]]);
  const [state, switches] = await Promise.all([
    exportState(stack),
    readSwitches(stack, documents),
    // Pulumi refuses this unless the passphrase is the stack's. A mistyped one would make a backup that nobody can open.
    askPulumi(stack, "stack", "export", "--show-secrets"),
  ]);
  documents.set("state.json", Buffer.from(JSON.stringify(state)));

  const workshop = await siteWorkshop(site);
  const declared = declaredContainers(stack, site);
  const usesDocker = declared.length > 0 || site["croft:switches"] === undefined;
  if (usesDocker) await stackContainers(workshop.engine, source.projectName, stack);
  const found = usesDocker ? await stackVolumes(workshop.engine, stack) : [];

  const beforeFreeze = (): Promise<unknown> => Promise.all(declared.map((one) => askToSave(workshop.engine, one)));
  return withSnapshot(workshop, found, { progress, beforeFreeze }, async (snapshot) => {
    const { takenAt, volumes, heldMs } = snapshot;
    const origin = { project: source.projectName, stack: shortName(stack), stackFile };
    const manifest: Manifest = { format: backupFormat, takenAt, ...origin, volumes, ...switches };
    const fileBytes = await saveArchive(file, passphrase, { manifest, documents }, snapshot, progress);
    return { file, fileBytes, ...manifest, heldMs };
  });
}
