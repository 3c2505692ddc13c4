import type { Readable } from "node:stream";
import { $, type ProcessPromise } from "zx";
import { overSsh, splitSshUrl } from "./ssh.ts";

/** A Docker engine, for what the provider cannot tell: health, logs, and who holds a port. Plain data, so it can be stored. */
export interface Engine {
  readonly host: string;
  readonly sshOptions: readonly string[];
}

/** The part of `docker inspect` that croft reads. */
export interface Inspection {
  readonly Name: string;
  readonly RestartCount: number;
  readonly State: {
    readonly Status: string;
    readonly StartedAt: string;
    readonly ExitCode: number;
    readonly OOMKilled: boolean;
    readonly Health?: { readonly Status: string; readonly Log: readonly { readonly Output: string }[] | null };
  };
  readonly Config: { readonly Labels: Readonly<Record<string, string>> | null };
  readonly NetworkSettings: {
    readonly Ports: Readonly<Record<string, readonly { HostIp: string; HostPort: string }[] | null>> | null;
  };
}

const quietly = $({ quiet: true, nothrow: true, timeout: "2m", stdio: ["ignore", "pipe", "pipe"] });

/** The engine that `docker` itself would use. The provider ignores contexts, which Docker Desktop relies on. */
export async function defaultHost(): Promise<string> {
  if (process.env.DOCKER_HOST) return process.env.DOCKER_HOST;
  const context = await quietly`docker context inspect --format ${"{{.Endpoints.docker.Host}}"}`;
  return context.stdout.trim() || "unix:///var/run/docker.sock";
}

function hostCommand(engine: Engine, words: string[]): string[] {
  return engine.host.startsWith("ssh://") ? overSsh(engine, words) : words;
}

/** Runs a program on the machine that has the engine's socket. It does not throw. */
export function runOnHost(engine: Engine, ...words: string[]): ProcessPromise {
  return quietly`${hostCommand(engine, words)}`;
}

/** The command line of a `docker` command. For an ssh:// engine it runs over there, so this machine needs no client. */
export function dockerCommand(engine: Engine, words: readonly string[]): string[] {
  const { socket } = splitSshUrl(engine.host);
  const host = engine.host.startsWith("ssh://") ? socket && `unix://${socket}` : engine.host;
  return hostCommand(engine, ["docker", ...(host ? ["--host", host] : []), ...words]);
}

/** Runs `docker`. It does not throw. */
export function docker(engine: Engine, ...words: string[]): ProcessPromise {
  return quietly`${dockerCommand(engine, words)}`;
}

/** The same with `input` on its standard input, and no time limit: it may last as long as that input does. */
export function dockerFed(engine: Engine, input: Readable | Buffer, ...words: string[]): ProcessPromise {
  return $({ quiet: true, nothrow: true, input })`${dockerCommand(engine, words)}`;
}

/** The output of a `docker` command that fails only if the engine is out of reach. */
export async function askEngine(engine: Engine, ...words: string[]): Promise<string> {
  const { ok, stdout, stderr } = await docker(engine, ...words);
  if (!ok) throw unreachable(engine, stderr);
  return stdout.trim();
}

/** Containers that do not exist are left out. */
export async function inspect<Shape = Inspection>(engine: Engine, ...containers: string[]): Promise<Shape[]> {
  if (containers.length === 0) return [];
  const { stdout, stderr } = await docker(engine, "container", "inspect", ...containers);
  if (!stdout.startsWith("[") || /cannot connect|error during connect/i.test(stderr)) throw unreachable(engine, stderr);
  return JSON.parse(stdout) as Shape[];
}

export async function runningContainers(engine: Engine): Promise<Inspection[]> {
  const listing = await askEngine(engine, "ps", "--quiet");
  return inspect(engine, ...listing.split("\n").filter(Boolean));
}

function reachFix(host: string, reason: string): string {
  if (/permission denied.*(docker|socket)/i.test(reason))
    return 'On the host, run "sudo usermod -aG docker $USER", and log in again.';
  const lacksDocker = /docker: (command )?not found|(unknown command|not found): docker/i.test(reason);
  if (!host.startsWith("ssh://")) {
    return lacksDocker
      ? "Install Docker, or set croft:docker.host to ssh://USER@HOST."
      : 'Start Docker ("sudo systemctl start docker"), or correct DOCKER_HOST or croft:docker.host.';
  }
  // A NAS keeps it in /usr/local/bin, and snap in /snap/bin: only a login shell may have those on its PATH.
  if (lacksDocker)
    return 'Install Docker there. If it is installed, run there: sudo ln -s "$(command -v docker)" /usr/bin/';
  return `Make "ssh ${splitSshUrl(host).login} docker ps" work without a question, or correct croft:docker.host.`;
}

export function unreachable({ host }: Engine, reason: string): Error {
  const cause = reason.trim().replace(/\s+/g, " ");
  return new Error(`Cannot reach the Docker engine at ${host}: ${cause}\n${reachFix(host, cause)}`);
}
