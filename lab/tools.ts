import { docker, machineEngine } from "./docker.ts";
import { type Engine, type Lab, saveLab } from "./home.ts";
import { buildInternet } from "./internet/internet.ts";
import { baseArchive, baseImage, baseImageNeeds, hasBaseArchive } from "./offline/base-image.ts";
import { engineNeeds, ownEngine, startOwnEngine } from "./offline/engine.ts";
import { buildPulumi, hasBuiltPulumi, pulumiBuildNeeds } from "./offline/pulumi-cli.ts";
import { canInstall, ensurePackages, hasCommand, type Packages } from "./packages.ts";
import type { Progress } from "./progress.ts";
import { officialCli, type PulumiCli } from "./pulumi/cli.ts";
import { namedPlugins, officialPlugins, type Plugins } from "./pulumi/plugins.ts";
import { sideBySide } from "./run.ts";
import { labSwitchPackages } from "./switch/index.ts";

/** What the lab runs on. */
export interface Tools {
  readonly engine: Engine;
  /** The image that stands in for the official bases, where no registry is in reach. */
  readonly base?: string;
  readonly cli: PulumiCli;
  readonly plugins: Plugins;
}

/** A lab stays on the engine that it began on. */
async function chooseEngine(lab: Lab): Promise<Engine> {
  if (lab.engine?.namespace) return lab.engine;
  if (lab.engine) {
    await docker(lab.engine, `Reaching the lab's Docker engine at ${lab.engine.host}`)`docker version`;
    return lab.engine;
  }
  const machine = await machineEngine();
  if ("host" in machine) return machine;
  if (process.platform === "linux" && process.getuid?.() === 0) return ownEngine();
  const alternative =
    process.platform === "linux" ? ", or run this as root, and the lab starts an engine of its own" : "";
  throw new Error(`The lab needs a Docker engine. ${machine.unusable}. Install and start Docker${alternative}.`);
}

/** Whether the engine can pull the official images. Building the lab's servers on one is the test. */
async function reachesRegistry(engine: Engine, progress: Progress): Promise<boolean> {
  if (engine.namespace || (await docker(engine)`docker images --quiet ${baseImage}`)) return false;
  return progress.step("Trying the official images", async () => {
    try {
      await buildInternet(engine);
      return true;
    } catch (error) {
      for (const line of (error as Error).message.split("\n").slice(-2)) progress.detail(line);
      return false;
    }
  });
}

function systemPackages(engine: Engine, official: { cli: boolean; images: boolean }): Packages {
  return {
    ...(engine.namespace && { ...engineNeeds(), ...labSwitchPackages }),
    ...(!official.cli && pulumiBuildNeeds()),
    ...(!official.images && baseImageNeeds()),
    // Only for the user to try the lab with, so nobody is sent to install it.
    ...(canInstall() && { dig: "bind9-dnsutils" }),
  };
}

async function prepareEngine(engine: Engine, progress: Progress): Promise<void> {
  const { namespace } = engine;
  const [archive] = await sideBySide(
    hasBaseArchive()
      ? baseArchive()
      : progress.step("Making a base image from Debian, Node and Kafka packages", baseArchive),
    namespace && progress.step("Starting Docker, with no route out", () => startOwnEngine({ ...engine, namespace })),
  );
  await progress.step("Loading the lab's images", async () => {
    const loading = docker(engine, "Loading the base image");
    if (!(await loading`docker images --quiet ${baseImage}`)) await loading`docker import ${archive} ${baseImage}`;
    await buildInternet(engine, baseImage);
  });
}

/** Takes the machine's own tools first, then official downloads, and builds what is left from packages. */
export async function getTools(lab: Lab, progress: Progress): Promise<Tools> {
  const named = namedPlugins();
  const engine = await chooseEngine(lab);
  // What goes onto the machine's engine from here on, `croft lab down` has to find.
  if (!engine.namespace) saveLab(Object.assign(lab, { engine }));
  const [found, images] = await sideBySide(
    progress.step("Looking for Pulumi", officialCli),
    reachesRegistry(engine, progress),
  );
  if (process.platform !== "linux" && !images) {
    throw new Error("Docker cannot pull the official images, and only Linux can make a base image without them.");
  }

  const needs = systemPackages(engine, { cli: found !== undefined, images });
  const packages = Object.keys(needs).every(hasCommand)
    ? Promise.resolve()
    : progress.step("Installing system packages", () => ensurePackages(needs, progress.say));
  const built = async (): Promise<PulumiCli> => {
    if (hasBuiltPulumi()) return { path: await buildPulumi(), origin: "built with Go" };
    // This is the longest job by far, so it waits for nothing that it does not need.
    if (!hasCommand("go")) await packages;
    const path = await progress.step("Building Pulumi with Go, which takes minutes the first time", buildPulumi);
    return { path, origin: "built with Go" };
  };
  const [cli] = await sideBySide(
    found ?? built(),
    packages.then(() => (images ? undefined : prepareEngine(engine, progress))),
  );
  const plugins = named ?? (await progress.step("Looking for Pulumi's plugins", () => officialPlugins(cli)));
  return { engine, base: images ? undefined : baseImage, cli, plugins };
}
