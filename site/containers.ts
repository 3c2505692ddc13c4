import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import {
  docker,
  dockerCommand,
  type Engine,
  type Inspection,
  inspect,
  runningContainers,
} from "../stacks/docker/engine.ts";
import { refuseNamesake, stackLabel } from "../stacks/docker/ownership.ts";
import { shortName } from "./declared.ts";

export const stackFilter = (stack: string): string => `--filter=label=${stackLabel}=${shortName(stack)}`;

/** The lines that a `docker` command prints. It has to succeed. */
export async function dockerLines(engine: Engine, ...words: string[]): Promise<string[]> {
  const { ok, stdout, stderr } = await docker(engine, ...words);
  if (ok) return stdout.split("\n").filter(Boolean);
  // For its error, which names the engine and the fix.
  await runningContainers(engine);
  throw new Error(`"docker ${words.slice(0, 2).join(" ")}" failed on ${engine.host}: ${stderr.trim()}`);
}

/** Every container of a stack, running or not. */
export async function stackContainers<Shape extends Inspection = Inspection>(
  engine: Engine,
  project: string,
  stack: string,
): Promise<Shape[]> {
  const ids = await dockerLines(engine, "ps", "--all", "--quiet", stackFilter(stack));
  const containers = await inspect<Shape>(engine, ...ids);
  refuseNamesake(containers, project, shortName(stack));
  return containers;
}

/** For output with no bound on its size or time. zx would keep all of it in memory, and cannot make it wait. */
export function streamingDocker(engine: Engine, words: readonly string[]): ChildProcessWithoutNullStreams {
  const [program = "docker", ...args] = dockerCommand(engine, words);
  return spawn(program, args);
}
