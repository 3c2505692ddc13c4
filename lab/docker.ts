import type { Engine } from "./home.ts";
import { hasCommand } from "./packages.ts";
import { attempt, type Runner, run } from "./run.ts";

/** This process's environment, pointed at one engine and no other. */
export function dockerEnvironment(engine: Engine): NodeJS.ProcessEnv {
  const { DOCKER_CONTEXT, DOCKER_TLS_VERIFY, DOCKER_CERT_PATH, ...rest } = process.env;
  return { ...rest, DOCKER_HOST: engine.host };
}

/** A tag for `docker` commands on this engine. */
export function docker(engine: Engine, doing = "Asking Docker"): Runner {
  return run(doing, { env: dockerEnvironment(engine) });
}

/** The engine that `docker` would use here, or the reason why the lab cannot. */
export async function machineEngine(): Promise<Engine | { unusable: string }> {
  if (!hasCommand("docker")) return { unusable: "Docker is not installed" };
  const ask = run("Asking Docker", { timeout: "30s" });
  const host =
    process.env.DOCKER_HOST || (await attempt(ask`docker context inspect --format ${"{{.Endpoints.docker.Host}}"}`));
  // A remote engine would publish the lab's ports on another machine's loopback.
  if (!host?.startsWith("unix://")) return { unusable: `The Docker engine (${host}) is not on this machine` };
  const system = await attempt(ask`docker version --format ${"{{.Server.Os}}"}`);
  return system === "linux" ? { host } : { unusable: `No Docker engine that this user may use answers at ${host}` };
}
