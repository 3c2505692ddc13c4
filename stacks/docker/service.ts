import * as pulumi from "@pulumi/pulumi";
import type { z } from "zod";
import { readAuthorities } from "../../files/certificates.ts";
import { projectPath } from "../file/project.ts";
import { validate } from "../pulumi/arguments.ts";
import { plainly } from "../pulumi/plainly.ts";
import { type ContainerArgs, type Ready, runContainer } from "./container.ts";
import { serviceContext } from "./context.ts";
import { buildImage } from "./image.ts";

export interface ServiceArgs extends Omit<ContainerArgs, "image" | "files" | "health"> {
  /** The program's folder under services/. */
  readonly program: string;
  readonly schema: z.ZodType;
  /** What `schema` takes, with outputs anywhere in it. */
  readonly settings: object;
  /** Where the program answers /healthz. */
  readonly monitorPort: number;
}

/** The settings as a file. Each `ca` names a file on this machine, which goes along and is named anew. */
export function settingsFiles(settings: unknown): Record<string, string> {
  const files: Record<string, string> = {};
  const json = JSON.stringify(settings, (key, value: unknown) => {
    if (key !== "ca" || typeof value !== "string") return value;
    const name = `ca-${Object.keys(files).length + 1}.pem`;
    files[name] = readAuthorities(projectPath(value));
    return `/etc/croft/${name}`;
  });
  return { ...files, "settings.json": json };
}

/** Runs one of croft's own programs, in an image that holds nothing else. */
export function runService(name: string, args: ServiceArgs, parent: pulumi.Resource): Ready {
  const { program, schema, settings, monitorPort, ...container } = args;
  const { host } = container;
  return runContainer(
    name,
    {
      ...container,
      image: buildImage(name, { host, base: host.bases.node, context: serviceContext(program) }, parent),
      files: pulumi
        .output(settings)
        .apply((given) => plainly(async () => settingsFiles(validate(schema, given, name)))),
      health: { args: [String(monitorPort)], withinSeconds: 90 },
    },
    parent,
  );
}
