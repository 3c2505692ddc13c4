import { docker, type Engine } from "./engine.ts";

export interface Tag {
  readonly repository: string;
  readonly tag: string;
  readonly id: string;
}

/** The images on the engine whose names begin so. */
export async function listTags(engine: Engine, prefix: string): Promise<Tag[]> {
  const format = "--format={{.Repository}} {{.Tag}} {{.ID}}";
  const listing = await docker(engine, "image", "ls", "--no-trunc", format, `--filter=reference=${prefix}*`);
  return listing.stdout
    .split("\n")
    .filter(Boolean)
    .map((line) => line.split(" "))
    .map(([repository = "", tag = "", id = ""]) => ({ repository, tag, id }));
}

/** Removes a part's earlier images, which Pulumi is told to leave. Docker refuses any that a container still uses. */
export async function pruneImages(
  engine: Engine,
  tags: readonly Tag[],
  repository: string,
  inUse: string,
): Promise<void> {
  const earlier = tags.filter((one) => one.repository === repository && one.id !== inUse);
  if (earlier.length > 0) await docker(engine, "image", "rm", ...earlier.map(({ tag }) => `${repository}:${tag}`));
}
