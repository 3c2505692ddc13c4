import pLimit from "p-limit";
import { docker, type Engine, type Inspection } from "../../stacks/docker/engine.ts";
import { stackContainers } from "../containers.ts";
import { stateWord } from "../drift/compare.ts";
import { containerUpkeep, type FromImage, type Upkeep } from "./upkeep.ts";

interface Started extends FromImage {
  readonly Config: Inspection["Config"] & { readonly Healthcheck?: { readonly Test: readonly string[] | null } };
}

export interface ContainerStatus extends Partial<Upkeep> {
  readonly name: string;
  /** `healthy`, `starting`, `finished` or `missing`, or what is wrong with it. */
  readonly state: string;
  readonly startedAt: string | null;
  readonly restarts: number;
  /** Why it cannot do its job just now. */
  readonly problem: string | null;
  /** Tor's progress. */
  readonly bootstrap?: { readonly percent: number; readonly summary: string };
  /** The port of the service's monitoring inside the container, which tells what kind of service it is. */
  readonly monitorPort?: number;
  /** Its `/status.json`. */
  readonly report?: unknown;
}

// In the container, so that it needs no published port. A second Node there would count against its memory limit.
const httpGet = `exec 3<>"/dev/tcp/127.0.0.1/$0" && printf 'GET %s HTTP/1.0\\r\\nHost: localhost\\r\\n\\r\\n' "$1" >&3 && timeout 10 cat <&3`;

async function get(engine: Engine, name: string, port: number, path: string): Promise<{ ok: boolean; body: string }> {
  const { stdout, stderr } = await docker(engine, "exec", name, "bash", "-c", httpGet, String(port), path);
  const [, code, body = ""] = /^HTTP\/1\.[01] (\d+).*?\r\n\r\n(.*)$/s.exec(stdout) ?? [];
  if (code === undefined) throw new Error(`It does not answer ${path}: ${stderr.trim().split("\n")[0] || "no reply"}`);
  return { ok: code === "200", body };
}

/** From the control port's line, which Tor's health check leaves in Docker's health log. */
export function bootstrapProgress(healthLog: string): ContainerStatus["bootstrap"] {
  const [, percent, summary = ""] = /BOOTSTRAP PROGRESS=(\d+).*? SUMMARY="([^"]*)"/.exec(healthLog) ?? [];
  return percent === undefined ? undefined : { percent: Number(percent), summary };
}

async function containerStatus(engine: Engine, container: Started): Promise<ContainerStatus> {
  const { Status, Health, StartedAt } = container.State;
  const name = container.Name.slice(1);
  const basics = {
    name,
    state: stateWord(container),
    startedAt: null,
    restarts: container.RestartCount,
    problem: null,
  };
  if (Status !== "running") return basics;

  const lastCheck = Health?.Log?.at(-1)?.Output.trim() ?? "";
  const running = {
    ...basics,
    state: Health?.Status ?? Status,
    startedAt: StartedAt,
    bootstrap: bootstrapProgress(lastCheck),
    problem: Health?.Status === "unhealthy" ? `Its health check says: ${lastCheck || "nothing"}` : null,
  };
  const monitorPort = Number(container.Config.Healthcheck?.Test?.at(-1));
  if (!monitorPort) return running;
  try {
    const ready = await get(engine, name, monitorPort, "/readyz");
    const report: unknown = JSON.parse((await get(engine, name, monitorPort, "/status.json")).body);
    return { ...running, monitorPort, report, problem: ready.ok ? running.problem : ready.body.trim() };
  } catch (error) {
    return { ...running, problem: (error as Error).message };
  }
}

/** The stack's containers on the engine, and any of the `expected` names that are not there. */
export async function containerStatuses(
  engine: Engine,
  project: string,
  stack: string,
  expected: readonly string[],
): Promise<ContainerStatus[]> {
  const present = await stackContainers<Started>(engine, project, stack);
  const found = await pLimit(4).map(present, async (container) => {
    const [status, upkeep] = await Promise.all([
      containerStatus(engine, container),
      containerUpkeep(engine, container),
    ]);
    return { ...status, ...upkeep };
  });
  const missing = expected
    .filter((name) => !found.some((container) => container.name === name))
    .map((name) => ({
      name,
      state: "missing",
      startedAt: null,
      restarts: 0,
      problem: '"pulumi up --refresh" makes it.',
    }));
  const place = ({ name }: ContainerStatus): number =>
    expected.includes(name) ? expected.indexOf(name) : expected.length;
  return [...found, ...missing].sort((one, other) => place(one) - place(other));
}
