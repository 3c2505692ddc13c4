import type { z } from "zod";
import type { DockerHost } from "../docker/host.ts";
import type { Port } from "../docker/ports.ts";
import type { Path, Problem } from "../file/problems.ts";

/** Settings by the name that a report gives them. One that is undefined is not set. */
export type Facts = Readonly<Record<string, string | undefined>>;

/** The text of each file in a container's /etc/croft, by its name. */
export type ContainerFiles = Readonly<Record<string, string>>;

export interface PartContainer {
  /** What follows `croft-STACK-` on the engine. */
  readonly name: string;
  readonly memoryMb: number;
  readonly ports: readonly Port[];
}

/** The rest of the stack file, as one part sees it. */
export interface Neighbours {
  settings<Settings>(part: Part<Settings>): Settings | undefined;
}

/** The same in the Pulumi program, where a neighbour's component is made when it is first asked for. */
export interface Program extends Neighbours {
  readonly host: DockerHost;
  component<Component>(part: Part<unknown, Component>): Promise<Component | undefined>;
}

/** All that the schema, the program, status, drift and doctor know of one part of a site. */
export interface Part<Settings = unknown, Component = unknown> {
  /** Its key in the stack file is `croft:NAME`. */
  readonly name: string;
  readonly summary: string;
  readonly schema: z.ZodType<Settings>;
  /** Where its container answers `/status.json`, which `croft status --json` gives under the part's name. */
  readonly monitorPort?: number;
  /** A path on that port. By the time that it is answered, the service has written out what it held in memory. */
  readonly savePath?: string;
  containers(settings: Settings): PartContainer[];
  /** What is wrong with settings that the schema has accepted. Paths begin below the part's key. */
  problems?(settings: Settings, neighbours: Neighbours): Iterable<Problem>;
  /** Whether the text at this path names a file of the project's. */
  namesFile?(path: Path, text: string): boolean;
  /** What the stack file says, and what the container's files do, for drift to compare. */
  facts?(settings: Settings, files: ContainerFiles): { written: Facts; deployed: Facts };
  /** Imports the component only now: Pulumi's SDK takes most of a second to load, and only the program needs it. */
  declare(settings: Settings, program: Program): Promise<Component>;
}

/** Gives each of a part's functions the type of its schema's output. */
export function definePart<Schema extends z.ZodType, Component>(
  part: { readonly schema: Schema } & Part<z.output<Schema>, Component>,
): Part<z.output<Schema>, Component> {
  return part;
}

export const configKey = ({ name }: Part): string => `croft:${name}`;

export const namesAuthorities = (path: Path): boolean => path.at(-1) === "ca";
