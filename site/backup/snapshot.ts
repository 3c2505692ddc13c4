import type { Chunks } from "./blocks.ts";
import type { VolumeRecord } from "./manifest.ts";
import type { Progress } from "./progress.ts";
import { VolumeScript, type Workshop } from "./volume-script.ts";
import { type Volume, writers } from "./volumes.ts";

/** Copies of volumes, kept on the engine for as long as it takes to fetch them. */
export interface Snapshot {
  readonly takenAt: string;
  readonly volumes: VolumeRecord[];
  /** How long each container that was running stood still. */
  readonly heldMs: Readonly<Record<string, number>>;
  /** A volume's copy as a tar stream. It throws unless all that the engine sent has arrived. */
  stream(volume: string): Chunks;
}

interface Copier extends Volume {
  readonly script: VolumeScript;
  readonly writer: string | undefined;
}

export interface SnapshotHooks {
  readonly progress: Progress;
  /** Runs when most of the data has been copied, just before the containers are held still. */
  readonly beforeFreeze?: () => Promise<unknown>;
}

/** What is left free on the engine's disk, so that the services can go on writing. */
const spareKib = 256 * 1024;

async function startCopiers(workshop: Workshop, volumes: readonly Volume[]): Promise<Copier[]> {
  const found = await writers(workshop.engine, volumes);
  const odd = found.find((one) => one.sharesProcesses || found.find(({ volume }) => volume === one.volume) !== one);
  if (odd) {
    throw new Error(
      `${odd.volume} cannot be held still for a copy, because ${odd.container} shares it, or its processes, with another. Wait for any "pulumi up" or restore to end, or stop that container.`,
    );
  }
  return volumes.map((volume) => {
    const writer = found.find((one) => one.volume === volume.name)?.container;
    // The name keeps a second backup from thawing what the first has frozen.
    const options = [`--name=${volume.name}-backup`, "--user=10001:10001", "--volume=/var/tmp"];
    const script = new VolumeScript(workshop, {
      file: "snapshot.sh",
      args: writer ? ["live"] : [],
      volume: volume.name,
      options: writer ? [...options, `--pid=container:${writer}`] : options,
    });
    return { ...volume, script, writer };
  });
}

async function requireRoom(copiers: readonly Copier[]): Promise<void> {
  const reports = await Promise.all(copiers.map(({ script }) => script.report()));
  const needed = reports.reduce((sum, [used]) => sum + Number(used), spareKib);
  const free = Math.min(...reports.map(([, available]) => Number(available)));
  if (needed <= free) return;
  const mib = (kib: number): string => `${Math.ceil(kib / 1024)} MiB`;
  throw new Error(
    `A backup needs ${mib(needed)} on the Docker host for a passing copy of the volumes, and ${mib(free)} are free. Make room there.`,
  );
}

async function nextStep({ script }: Copier): Promise<void> {
  await script.send("\n");
  await script.report();
}

async function* tarStream({ name, script }: Copier): Chunks {
  await script.send("\n");
  let received = 0;
  for await (const chunk of script.output) {
    received += chunk.length;
    yield chunk;
  }
  const sent = Number(/Total bytes written: (\d+)/.exec(await script.finish())?.[1]);
  if (sent !== received) throw new Error(`${name}: the engine sent ${sent} bytes, and ${received} arrived. Try again.`);
}

/**
 * Copies the volumes as they all were at one instant, as a power cut would leave them, which each service survives.
 * All writers are frozen before any is let go: a reading on its way from one volume to another is then in at least one.
 */
export async function withSnapshot<Result>(
  workshop: Workshop,
  volumes: readonly Volume[],
  { progress, beforeFreeze }: SnapshotHooks,
  work: (snapshot: Snapshot) => Promise<Result>,
): Promise<Result> {
  progress("Copying the volumes on the engine");
  const copiers = await startCopiers(workshop, volumes);
  try {
    await requireRoom(copiers);
    await Promise.all(copiers.map(nextStep));
    await beforeFreeze?.();

    const frozenAt = performance.now();
    await Promise.all(copiers.map(nextStep));
    const takenAt = new Date().toISOString();
    const heldMs: Record<string, number> = {};
    const thawAndDescribe = async (copier: Copier): Promise<VolumeRecord> => {
      await nextStep(copier);
      if (copier.writer) heldMs[copier.writer] = Math.round(performance.now() - frozenAt);
      return { name: copier.name, labels: copier.labels, ...(await copier.script.fingerprint()) };
    };
    const records = await Promise.all(copiers.map(thawAndDescribe));

    async function* stream(volume: string): Chunks {
      for (const copier of copiers) if (copier.name === volume) yield* tarStream(copier);
    }
    return await work({ takenAt, volumes: records, heldMs, stream });
  } finally {
    await Promise.all(copiers.map(({ script }) => script.abandon()));
  }
}
