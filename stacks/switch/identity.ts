// A switch is known by its device. Its name in the stack file is only a label.
import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { z } from "zod";
import { type Connection, connectionSchema } from "../../network/intent/connection.ts";
import { knownHostsFiles, knownKeys } from "../../network/ssh/known-hosts.ts";
import { projectPath } from "../file/project.ts";

/** A switch as Pulumi's state holds it. */
export interface DeployedSwitch {
  readonly urn: string;
  readonly name: string;
  readonly login: Connection;
  readonly record: unknown;
}

const switchUrn = /^urn:pulumi:.*::pulumi-nodejs:dynamic\/croft:Switch::(.+)$/;
const switchOutputs = z.object({ login: connectionSchema, record: z.unknown().optional() });

/** Picks the switches out of a stack's resources, whose secrets have been decrypted. */
export function deployedSwitches(resources: readonly { urn: string; outputs?: unknown }[]): DeployedSwitch[] {
  return resources.flatMap(({ urn, outputs }) => {
    const name = switchUrn.exec(urn)?.[1];
    if (name === undefined) return [];
    const { login, record } = switchOutputs.parse(outputs);
    return { urn, name, login, record };
  });
}

const listed = new WeakMap<Connection, ReadonlySet<string>>();

/** The host keys that only this device can have: the pinned one, or else those in known_hosts. */
function ownKeys(login: Connection): ReadonlySet<string> {
  const { hostKey, host, port, knownHosts } = login;
  if (hostKey !== undefined || host === undefined) return new Set(hostKey ? [hostKey.replace(/=$/, "")] : []);
  let fingerprints = listed.get(login);
  if (fingerprints === undefined) {
    const files = knownHostsFiles(knownHosts).map((file) => projectPath(file.replace(/^~(?=\/)/, homedir())));
    const keys = files
      .filter((file) => existsSync(file))
      .flatMap((file) => knownKeys(readFileSync(file, "utf8"), host, port));
    fingerprints = new Set(keys.map(({ fingerprint }) => fingerprint));
    // Two keys of one type are those of several hosts, as under a wildcard.
    if (fingerprints.size > new Set(keys.map(({ type }) => type)).size) fingerprints = new Set();
    listed.set(login, fingerprints);
  }
  return fingerprints;
}

/** Zero for two devices. A host key shows that a switch has only moved, and a jump host tells two sites apart. */
function likeness(one: Connection, other: Connection): number {
  const address = one.host === other.host && one.port === other.port;
  const key = !ownKeys(one).isDisjointFrom(ownKeys(other));
  return address || key ? 4 * Number(key) + 2 * Number(address) + Number(one.jump?.host === other.jump?.host) : 0;
}

/** The record of one switch must never be played back on another. */
export const sameDevice = (one: Connection, other: Connection): boolean => likeness(one, other) > 0;

/** For each switch of a stack file, the deployed one that is the same device. None is given out twice. */
export function predecessors(
  declared: Readonly<Record<string, Connection>>,
  deployed: readonly DeployedSwitch[],
): Map<string, DeployedSwitch> {
  const pairs = Object.entries(declared).flatMap(([name, login]) =>
    deployed
      .filter((earlier) => sameDevice(login, earlier.login))
      .map((earlier) => ({ name, earlier, rank: 2 * likeness(login, earlier.login) + Number(name === earlier.name) })),
  );
  const found = new Map<string, DeployedSwitch>();
  const free = new Set(deployed);
  for (const { name, earlier } of pairs.sort((one, other) => other.rank - one.rank)) {
    if (!found.has(name) && free.delete(earlier)) found.set(name, earlier);
  }
  return found;
}

/** The URN that each renamed switch had. Pulumi goes by a name before an alias, so no name can change hands at once. */
export function formerUrns(
  declared: Readonly<Record<string, Connection>>,
  deployed: readonly DeployedSwitch[],
): Map<string, string> {
  const renamed = [...predecessors(declared, deployed)].filter(([name, earlier]) => name !== earlier.name);
  for (const [name, { name: former }] of renamed) {
    const contested = Object.hasOwn(declared, former) ? former : deployed.find((each) => each.name === name)?.name;
    if (contested === undefined) continue;
    throw new Error(
      `The switch "${former}" is now called "${name}", and the name "${contested}" would pass from one device to another in the same run. No switch was changed. First give it a name that the stack does not have, and run "pulumi up".`,
    );
  }
  return new Map(renamed.map(([name, { urn }]) => [name, urn]));
}
