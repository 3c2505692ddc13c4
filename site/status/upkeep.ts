import { docker, type Engine, type Inspection } from "../../stacks/docker/engine.ts";
import { type Finding, pass, warn } from "../../stacks/docker/fitness/finding.ts";
import { stackContainers } from "../containers.ts";

export interface FromImage extends Inspection {
  readonly Image: string;
}

/** What tells whether a container is due for `croft upgrade`. */
export interface Upkeep {
  /** When its image took its base and packages. Null if the engine does not say. */
  readonly imageBuiltAt: string | null;
  /** Tor's version, and what the network's directory says of it: `recommended`, `obsolete`, `unrecommended`… */
  readonly torVersion?: { readonly number: string; readonly verdict: string };
}

const dayMs = 86_400_000;
const oldAfterDays = 90;
const upgrade = 'Run "croft upgrade".';

/**
 * The time of the newest step that ran a command. Later steps only copy croft's own files, and a new release of those
 * makes the image look new while Docker's cache keeps its packages old.
 */
export function packagesTime(history: readonly string[]): string | null {
  const step = history.find((line) => /\/bin\/sh -c (?!#\(nop\))/.test(line)) ?? history[0];
  const time = Date.parse(step?.split(" ", 1)[0] ?? "");
  return Number.isNaN(time) ? null : new Date(time).toISOString();
}

/** From the control port's lines, which Tor's health check leaves in Docker's health log. */
export function torVersion(healthLog: string): Upkeep["torVersion"] {
  const number = /^250-version=(\S+)/m.exec(healthLog)?.[1];
  const verdict = /^250-status\/version\/current=(.*\S)/m.exec(healthLog)?.[1] ?? "unknown";
  return number === undefined ? undefined : { number, verdict };
}

export async function containerUpkeep(engine: Engine, { Image, State }: FromImage): Promise<Upkeep> {
  const format = "--format={{.CreatedAt}} {{.CreatedBy}}";
  const { stdout } = await docker(engine, "history", "--human=false", "--no-trunc", format, Image);
  return {
    imageBuiltAt: packagesTime(stdout.split("\n")),
    torVersion: torVersion(State.Health?.Log?.at(-1)?.Output ?? ""),
  };
}

function torFinding({ number, verdict }: NonNullable<Upkeep["torVersion"]>): Finding {
  if (!/^(obsolete|unrecommended)$/.test(verdict)) return pass("tor", `${number} (the network's verdict: ${verdict})`);
  const fix = 'Run "croft upgrade". If this remains, set croft:docker.images.tor to a newer Debian.';
  return warn("tor", `Tor reports its version, ${number}, as ${verdict}.`, fix);
}

export function upkeepFindings(containers: readonly (Partial<Upkeep> & { name: string })[], now: number): Finding[] {
  const ages = containers.flatMap(({ name, imageBuiltAt }) =>
    imageBuiltAt ? { name, days: Math.max(0, Math.floor((now - Date.parse(imageBuiltAt)) / dayMs)) } : [],
  );
  const listed = ages.map(({ name, days }) => `${name} ${days}`).join(", ");
  const images = ages.some(({ days }) => days > oldAfterDays)
    ? warn("images", `An image is more than ${oldAfterDays} days old (${listed}).`, upgrade)
    : pass("images", `Age in days: ${listed}`);
  const tor = containers.flatMap(({ torVersion }) => (torVersion ? torFinding(torVersion) : []));
  return ages.length > 0 ? [images, ...tor] : tor;
}

/** For `croft doctor`, which has other checks for an engine that is out of reach, or that has a namesake. */
export async function checkUpkeep(engine: Engine, project: string, stack: string): Promise<Finding[]> {
  const containers = await stackContainers<FromImage>(engine, project, stack).catch(() => []);
  const upkeep = await Promise.all(
    containers.map(async (one) => ({ name: one.Name.slice(1), ...(await containerUpkeep(engine, one)) })),
  );
  return upkeepFindings(
    upkeep.sort((one, other) => one.name.localeCompare(other.name)),
    Date.now(),
  );
}
