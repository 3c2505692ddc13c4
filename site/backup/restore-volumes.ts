import { dockerLines } from "../containers.ts";
import type { VolumeRecord } from "./manifest.ts";
import type { Progress } from "./progress.ts";
import { VolumeScript, type Workshop } from "./volume-script.ts";
import { writers } from "./volumes.ts";

type Pieces = AsyncIterable<{ volume: string; bytes: Buffer }>;

/** Only root can give a new volume to the service's user. */
const asRoot = ["--user=0:0", "--cap-add=CHOWN", "--cap-add=FOWNER", "--cap-add=DAC_OVERRIDE"];

function step(workshop: Workshop, volume: string, name: "look" | "stage" | "commit" | "discard"): VolumeScript {
  const script = { file: "restore.sh", args: [name], volume, writes: name !== "look", options: asRoot };
  return new VolumeScript(workshop, script);
}

async function reportedContents(script: VolumeScript): ReturnType<VolumeScript["fingerprint"]> {
  script.endInput();
  const contents = await script.fingerprint();
  await script.finish();
  return contents;
}

/** Those of the volumes that are on the engine and hold a file. */
export async function occupiedVolumes(workshop: Workshop, volumes: readonly VolumeRecord[]): Promise<string[]> {
  const present = await dockerLines(workshop.engine, "volume", "ls", "--quiet");
  const names = volumes.map(({ name }) => name).filter((name) => present.includes(name));
  const contents = await Promise.all(names.map((name) => reportedContents(step(workshop, name, "look"))));
  return names.filter((_, index) => contents[index]?.files !== 0);
}

async function requireMatch({ name, fingerprint }: VolumeRecord, script: VolumeScript): Promise<void> {
  if ((await reportedContents(script)).fingerprint === fingerprint) return;
  throw new Error(`${name} does not read back as it was backed up. Check the Docker host's disk, and restore again.`);
}

async function stage(workshop: Workshop, volumes: readonly VolumeRecord[], pieces: Pieces): Promise<void> {
  const scripts = new Map(
    volumes.map((record) => [record.name, { record, script: step(workshop, record.name, "stage") }]),
  );
  const all = [...scripts.values()];
  try {
    for await (const { volume, bytes } of pieces) await scripts.get(volume)?.script.send(bytes);
    await Promise.all(all.map(({ record, script }) => requireMatch(record, script)));
  } catch (cause) {
    await Promise.all(all.map(({ script }) => script.abandon()));
    await Promise.allSettled(volumes.map(({ name }) => step(workshop, name, "discard").finish()));
    throw new Error(`${(cause as Error).message}\nNo volume's data was replaced.`, { cause });
  }
}

async function exchange(workshop: Workshop, volume: VolumeRecord): Promise<void> {
  await step(workshop, volume.name, "commit").finish();
  await requireMatch(volume, step(workshop, volume.name, "look"));
}

/**
 * Unpacks every volume beside its old data and checks it, before any old data goes. Containers stop only for the
 * exchange. Gives the names of those that were stopped and started again.
 */
export async function restoreVolumes(
  workshop: Workshop,
  volumes: readonly VolumeRecord[],
  pieces: Pieces,
  progress: Progress,
): Promise<string[]> {
  const { engine } = workshop;
  for (const { name, labels } of volumes) {
    const options = Object.entries(labels).map(([key, value]) => `--label=${key}=${value}`);
    await dockerLines(engine, "volume", "create", ...options, name);
  }
  await stage(workshop, volumes, pieces);

  const running = [...new Set((await writers(engine, volumes)).map(({ container }) => container))];
  if (running.length > 0) {
    progress(`Stopping ${running.join(", ")}`);
    await dockerLines(engine, "stop", "-t", "30", ...running);
  }
  progress("Reading the volumes back");
  await Promise.all(volumes.map((volume) => exchange(workshop, volume))).catch((cause: Error) => {
    const stopped = running.length > 0 ? ` Then run "docker start ${running.join(" ")}" on the Docker host.` : "";
    throw new Error(`${cause.message}\nThe volumes are half replaced. Restore again, with --force.${stopped}`, {
      cause,
    });
  });
  if (running.length > 0) await dockerLines(engine, "start", ...running);
  return running;
}
