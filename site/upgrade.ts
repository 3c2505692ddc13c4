import { once } from "node:events";
import { text } from "node:stream/consumers";
import { docker, type Engine } from "../stacks/docker/engine.ts";
import { dockerSchema } from "../stacks/docker/schema.ts";
import { upgradeLabel } from "../stacks/docker/upgrade-label.ts";
import { readStackFile } from "../stacks/file/project.ts";
import { stackContainers, streamingDocker } from "./containers.ts";
import { type Declared, declaredContainers, readableSite, siteEngine } from "./declared.ts";
import { tryPulumi } from "./try-pulumi.ts";

export interface UpgradeOptions {
  /** Runs `pulumi up` where the user can watch it, and gives whether it succeeded. */
  readonly deploy: () => Promise<boolean>;
  readonly say: (line: string) => void;
}

const key = "croft:docker.upgraded";

/** The bases that these containers are built on. A part that has none of its own is one of croft's programs. */
function usedBases(images: Readonly<Record<string, string>>, containers: readonly Declared[]): string[] {
  return [...new Set(containers.flatMap(({ part }) => images[part.name] ?? images.node ?? []))];
}

async function pull(engine: Engine, base: string, say: (line: string) => void): Promise<void> {
  const known = await docker(engine, "image", "inspect", "--format={{len .RepoDigests}}", base);
  if (known.stdout.trim() === "0") return say(`${base} was made on the engine itself, so there is none to pull.`);
  say(`Pulling ${base}…`);
  const run = streamingDocker(engine, ["pull", "--quiet", base]);
  run.stdin.end();
  const [complaint, , [status]] = await Promise.all([text(run.stderr), text(run.stdout), once(run, "close")]);
  if (status === 0) return;
  throw new Error(
    `Cannot pull ${base}, so nothing was changed: ${complaint.trim()}\nCheck that the Docker host reaches the registry.`,
  );
}

async function record(stack: string, upgraded: string | undefined): Promise<void> {
  const words = upgraded === undefined ? ["rm", "--path", key] : ["set", "--plaintext", "--path", key, upgraded];
  const problem = await tryPulumi(stack, ["config", ...words]);
  if (problem !== undefined) throw new Error(`Pulumi could not change ${key} in the stack file: ${problem}.`);
}

/**
 * Pulls the bases, marks the stack file so that every image is built anew, and has that deployed.
 * Gives the containers, once the engine shows each on a new image.
 */
export async function upgrade(stack: string, { deploy, say }: UpgradeOptions): Promise<string[]> {
  const file = readStackFile(stack);
  const site = await readableSite(stack, file);
  const declared = declaredContainers(stack, site);
  if (declared.length === 0) throw new Error(`Stack ${stack} has no container, so there is no image to upgrade.`);
  const engine = await siteEngine(site);
  await stackContainers(engine, file.projectName, stack);
  const { images, upgraded: earlier } = site["croft:docker"] ?? dockerSchema.parse({});
  for (const base of usedBases(images, declared)) await pull(engine, base, say);

  const upgraded = new Date().toISOString().replace(/[-:]|\.\d+/g, "");
  await record(stack, upgraded);
  const ok = await deploy();
  const containers = await stackContainers(engine, file.projectName, stack).catch(() => []);
  const renewed = containers.filter(({ Config }) => Config.Labels?.[upgradeLabel] === upgraded);
  const behind = declared.map(({ name }) => name).filter((name) => !renewed.some(({ Name }) => Name === `/${name}`));
  if (ok && behind.length === 0) return declared.map(({ name }) => name);

  // Left in the file, a mark that no container has would make every later `up` try the same builds.
  if (renewed.length === 0) await record(stack, earlier);
  const next =
    renewed.length === 0
      ? 'The stack file is as it was. Mend the cause, and run "croft upgrade" again.'
      : 'Mend the cause, and "pulumi up" carries on.';
  throw new Error(`The upgrade did not finish. Not seen on a new image: ${behind.join(", ") || "none"}.\n${next}`);
}
