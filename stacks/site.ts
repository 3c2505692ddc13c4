import * as pulumi from "@pulumi/pulumi";
import { admit } from "./docker/fitness/admit.ts";
import { DockerHost } from "./docker/host.ts";
import { readSite } from "./file/config.ts";
import type { Site } from "./file/schema.ts";
import type { Part, Program } from "./parts/part.ts";
import { neighbours, parts, presentParts } from "./parts/table.ts";
import { plainly } from "./pulumi/plainly.ts";
import { declareSwitches } from "./switch/declare.ts";

async function declareParts(config: Site): Promise<void> {
  const host = new DockerHost("docker", config["croft:docker"]);
  const containers = presentParts(config).flatMap(({ part, settings }) => part.containers(settings));
  await admit(await host.contact, { containers, uplink: config["croft:docker"]?.uplink, nodeBase: host.bases.node });
  const components = new Map<Part, Promise<unknown>>();
  const program: Program = {
    ...neighbours(config),
    host,
    async component<Component>(part: Part<unknown, Component>): Promise<Component | undefined> {
      const settings = program.settings(part);
      if (settings !== undefined && !components.has(part)) components.set(part, part.declare(settings, program));
      return components.get(part) as Promise<Component> | undefined;
    },
  };
  await Promise.all(parts.map(program.component));
}

/** Declares everything that the stack file describes, and gives the stack's outputs. */
export async function site(): Promise<Record<string, unknown>> {
  const config = await plainly(async () => readSite(pulumi.getStack(), pulumi.runtime.allConfig()));
  // A site of switches alone needs no Docker.
  if (presentParts(config).length > 0) await declareParts(config);

  return { switches: await declareSwitches(config) };
}
