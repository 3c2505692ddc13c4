import { docker, type Engine } from "./engine.ts";
import type { DockerHost } from "./host.ts";

interface Tag {
  readonly repository: string;
  readonly tag: string;
  readonly id: string;
}

/** One listing serves all the parts on a host. */
const listings = new WeakMap<DockerHost, Promise<Tag[]>>();

/** The images on the engine whose names begin so. */
async function listTags(engine: Engine, prefix: string): Promise<Tag[]> {
  const format = "--format={{.Repository}} {{.Tag}} {{.ID}}";
  const listing = await docker(engine, "image", "ls", "--no-trunc", format, `--filter=reference=${prefix}*`);
  return listing.stdout
    .split("\n")
    .filter(Boolean)
    .map((line) => line.split(" "))
    .map(([repository = "", tag = "", id = ""]) => ({ repository, tag, id }));
}

/** Removes a part's earlier images, which Pulumi is told to leave. Docker refuses any that a container still uses. */
export async function pruneImages(host: DockerHost, part: string, idInUse: string): Promise<void> {
  const { engine } = await host.contact;
  const tags = listings.get(host) ?? listTags(engine, host.nameOf("").toLowerCase());
  listings.set(host, tags);
  const repository = host.nameOf(part).toLowerCase();
  const earlier = (await tags).filter((one) => one.repository === repository && one.id !== idInUse);
  if (earlier.length > 0) await docker(engine, "image", "rm", ...earlier.map(({ tag }) => `${repository}:${tag}`));
}
