import { isIPv6 } from "node:net";
import { PassThrough } from "node:stream";
import { buffer } from "node:stream/consumers";
import type { ContainerArgs } from "@pulumi/docker";
import type { Unwrap } from "@pulumi/pulumi";
import { pack } from "tar-stream";
import type { ProcessPromise } from "zx";
import { readTemplate } from "../../files/templates.ts";
import type { ContainerFiles } from "../parts/part.ts";
import { docker, dockerFed, type Engine } from "./engine.ts";
import { insist } from "./insist.ts";
import { failed, settle, type Trial, type Verdict } from "./proof.ts";

/** The inputs that the Docker provider has for the container to come. */
export type Blueprint = Unwrap<ContainerArgs>;

export const trialName = (name: string): string => `${name}-trial`;

/** Nothing listens on it, so a trial can publish it and expose nothing. */
const discardPort = 9;
const loggedLines = 20;

const flags = (flag: string, values: readonly string[] = []): string[] => values.map((value) => `--${flag}=${value}`);
const pairs = (record: Readonly<Record<string, string>>, between: string): string[] =>
  Object.entries(record).map((entry) => entry.join(between));

/** The options of `docker create`. It takes one network, and the others are joined before the start. */
export function trialOptions(blueprint: Blueprint, trial: Trial): string[] {
  const { memory, memorySwap = -1, volumes = [], networksAdvanced: [network] = [] } = blueprint;
  const ports = trial.binds?.map((ip) => `${isIPv6(ip) ? `[${ip}]` : ip}::${discardPort}`);
  return [
    ...["--rm", "--interactive", "--init", "--log-driver=none", "--label=croft.trial", `--user=${blueprint.user}`],
    ...(memory ? [`--memory=${memory}m`, `--memory-swap=${memorySwap > 0 ? `${memorySwap}m` : -1}`] : []),
    ...flags("cap-drop", blueprint.capabilities?.drops),
    ...flags("security-opt", blueprint.securityOpts),
    ...flags("tmpfs", pairs(blueprint.tmpfs ?? {}, ":")),
    ...flags("env", [...(blueprint.envs ?? []), ...pairs(trial.environment ?? {}, "=")]),
    ...flags("volume", trial.copiesVolume ? volumes.map(({ volumeName }) => `${volumeName}:/serving:ro`) : []),
    ...(trial.isolated || network === undefined
      ? ["--network=none"]
      : [
          `--network=${network.name}`,
          ...flags("network-alias", network.aliases?.map(trialName)),
          ...flags("dns", blueprint.dns),
          ...flags("publish", ports),
        ]),
  ];
}

async function imageCommand(engine: Engine, image: string): Promise<string[]> {
  const config = await insist(docker(engine, "image", "inspect", "--format={{json .Config}}", image));
  const { Entrypoint, Cmd } = JSON.parse(config) as Record<string, string[] | null | undefined>;
  return [...(Entrypoint ?? []), ...(Cmd ?? [])];
}

function archive(files: ContainerFiles): Promise<Buffer> {
  const tar = pack();
  for (const [name, content] of Object.entries(files)) tar.entry({ name, mode: 0o644 }, content);
  tar.finalize();
  return buffer(tar);
}

async function create(
  engine: Engine,
  name: string,
  blueprint: Blueprint,
  files: ContainerFiles,
  trial: Trial,
): Promise<void> {
  const [command] = await Promise.all([
    trial.idle ? ["sleep", "1d"] : imageCommand(engine, blueprint.image),
    // One is left only by a run that was killed between making it and starting it.
    docker(engine, "rm", "--force", "--volumes", name),
  ]);
  const script = ["--entrypoint=bash", blueprint.image, "-c", readTemplate("docker/trial.sh"), "trial", ...command];
  await insist(docker(engine, "create", `--name=${name}`, ...trialOptions(blueprint, trial), ...script));
  for (const network of trial.isolated ? [] : (blueprint.networksAdvanced?.slice(1) ?? [])) {
    await insist(
      docker(engine, "network", "connect", ...flags("alias", network.aliases?.map(trialName)), network.name, name),
    );
  }
  await insist(dockerFed(engine, await archive({ ...files, ...trial.files }), "cp", "-", `${name}:/etc/croft`));
}

async function ending(running: ProcessPromise): Promise<Verdict> {
  const { exitCode: status } = await running;
  return failed(
    status === 137
      ? 'it was killed, most likely for lack of memory; raise its "memoryMb"'
      : `it exited with status ${status}`,
  );
}

/** Runs one trial of the container that is to be called `name`, and removes all trace of it. */
export async function runTrial(
  engine: Engine,
  name: string,
  blueprint: Blueprint,
  files: ContainerFiles,
  trial: Trial,
): Promise<{ verdict: Verdict; log: string }> {
  const subject = { engine, name: trialName(name) };
  const lifeline = new PassThrough();
  const over = new AbortController();
  try {
    await create(engine, subject.name, blueprint, files, trial);
    const running = dockerFed(engine, lifeline, "start", "--attach", "--interactive", subject.name);
    const verdict = await Promise.race([
      ending(running),
      settle(() => trial.judge(subject), trial.withinSeconds, { signal: over.signal }),
    ]);
    lifeline.end();
    const log = (await running).stdall.trimEnd().split("\n").slice(-loggedLines).join("\n");
    return { verdict, log };
  } finally {
    over.abort();
    lifeline.end();
    await docker(engine, "rm", "--force", "--volumes", subject.name);
  }
}
