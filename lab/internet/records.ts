import { docker } from "../docker.ts";
import type { Engine } from "../home.ts";
import { plan } from "./plan.ts";

export interface Query {
  /** The address that the resolver saw. */
  readonly from: string;
  /** In lower case, with no final dot. */
  readonly name: string;
  readonly type: string;
}

export interface Upload {
  readonly at: string;
  /** `null` if it was left hanging. */
  readonly status: number | null;
  readonly passwordSha256: string;
  readonly fields: Readonly<Record<string, string>>;
}

/** Each query that the resolver has received, oldest first. */
export async function resolverQueries(engine: Engine): Promise<Query[]> {
  const log = await docker(engine, "Reading the resolver's log")`docker logs ${plan.resolver.container} 2>&1`;
  const lines = log.matchAll(/ info: ([\d.]+) (\S*)\. (\S+) IN$/gm);
  return Array.from(lines, ([, from = "", name = "", type = ""]) => ({ from, name: name.toLowerCase(), type }));
}

/** Each request that the stand-in for Weather Underground has received, oldest first. */
export async function wundergroundUploads(engine: Engine): Promise<Upload[]> {
  const log = await docker(engine, "Reading the stand-in's log")`docker logs ${plan.wunderground.container}`;
  return log.split("\n").flatMap((line) => (line ? [JSON.parse(line) as Upload] : []));
}
