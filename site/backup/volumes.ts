import { type Engine, type Inspection, inspect } from "../../stacks/docker/engine.ts";
import { dockerLines, stackFilter } from "../containers.ts";
import type { VolumeRecord } from "./manifest.ts";

export type Volume = Pick<VolumeRecord, "name" | "labels">;

interface Mounting extends Inspection {
  readonly Mounts: readonly { readonly Name?: string; readonly RW: boolean }[];
  readonly HostConfig: { readonly PidMode: string };
}

/** Every volume with the stack's label, those of parts that have been removed included. */
export async function stackVolumes(engine: Engine, stack: string): Promise<Volume[]> {
  const names = await dockerLines(engine, "volume", "ls", "--quiet", stackFilter(stack));
  if (names.length === 0) return [];
  const labels = await dockerLines(engine, "volume", "inspect", "--format={{json .Labels}}", ...names);
  return names.map((name, index) => ({ name, labels: JSON.parse(labels[index] ?? "{}") }));
}

/** The running containers that can write to any of these volumes. */
export async function writers(
  engine: Engine,
  volumes: readonly Volume[],
): Promise<{ container: string; volume: string; sharesProcesses: boolean }[]> {
  if (volumes.length === 0) return [];
  const ids = await dockerLines(engine, "ps", "--quiet", ...volumes.map(({ name }) => `--filter=volume=${name}`));
  return (await inspect<Mounting>(engine, ...ids)).flatMap(({ Name, Mounts, HostConfig }) =>
    volumes
      .filter(({ name }) => Mounts.some((mount) => mount.Name === name && mount.RW))
      .map(({ name }) => ({ container: Name.slice(1), volume: name, sharesProcesses: HostConfig.PidMode !== "" })),
  );
}
