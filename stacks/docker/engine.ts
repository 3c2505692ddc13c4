import { $, type ProcessPromise, quote } from "zx";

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

/** Runs `docker`. For an ssh:// engine it runs over there, so that this machine needs no Docker client. */
export function docker(engine: Engine, ...words: string[]): ProcessPromise {
  if (!engine.host.startsWith("ssh://")) return quietly`docker --host ${engine.host} ${words}`;
  const command = ["docker", ...words].map(quote).join(" ");
  return quietly`ssh ${engine.sshOptions} -o BatchMode=yes -o ConnectTimeout=15 -- ${engine.host} ${command}`;
}

/** Containers that do not exist are left out. */
export async function inspect<Shape = Inspection>(engine: Engine, ...containers: string[]): Promise<Shape[]> {
  if (containers.length === 0) return [];
  const { stdout, stderr } = await docker(engine, "container", "inspect", ...containers);
  if (!stdout.startsWith("[") || /cannot connect|error during connect/i.test(stderr)) throw unreachable(engine, stderr);
  return JSON.parse(stdout) as Shape[];
}

export async function runningContainers(engine: Engine): Promise<Inspection[]> {
  const listing = await docker(engine, "ps", "--quiet");
  if (!listing.ok) throw unreachable(engine, listing.stderr);
  return inspect(engine, ...listing.stdout.split("\n").filter(Boolean));
}

function unreachable({ host }: Engine, reason: string): Error {
  const fix = host.startsWith("ssh://")
    ? `Check that "ssh ${host} docker ps" works without a question`
    : 'Start Docker, and check that "docker ps" works for this user';
  return new Error(
    `Cannot reach the Docker engine at ${host}: ${reason.trim()}\n${fix}, or correct croft:docker.host.`,
  );
}
