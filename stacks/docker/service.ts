import * as pulumi from "@pulumi/pulumi";
import type { z } from "zod";
import { readAuthorities } from "../../files/certificates.ts";
import { isRecord } from "../../files/record.ts";
import { projectPath } from "../file/project.ts";
import { validate } from "../pulumi/arguments.ts";
import { plainly } from "../pulumi/plainly.ts";
import { type ContainerArgs, type Ready, runContainer } from "./container.ts";
import { type Context, serviceContext } from "./context.ts";
import { buildImage } from "./image.ts";
import { serviceProof } from "./service-proof.ts";

/** By the dotted path of a setting that names a PEM file, such as `tls.cert`: what checks that file and gives its text. */
export type FileReaders = Readonly<Record<string, (file: string) => string>>;

export interface ServiceArgs extends Omit<ContainerArgs, "image" | "files" | "health"> {
  /** The program's folder under services/. */
  readonly program: string;
  readonly schema: z.ZodType;
  /** What `schema` takes, with outputs anywhere in it. */
  readonly settings: object;
  /** Where the program answers /healthz. */
  readonly monitorPort: number;
  /** The settings, besides each `ca`, that name a small file. It goes along as a secret. */
  readonly readers?: FileReaders;
  /** More files for the image, by paths that begin with `app/`. This is the way in for large files, but not for secrets. */
  readonly context?: Context | Promise<Context>;
}

/** The settings as a file. Each one that names a file on this machine takes that file along, and names it anew. */
export function settingsFiles(settings: unknown, readers: FileReaders = {}): Record<string, string> {
  const files: Record<string, string> = {};
  const shipped = (value: unknown, path: readonly string[]): unknown => {
    if (Array.isArray(value)) return value.map((item, index) => shipped(item, [...path, String(index)]));
    if (isRecord(value))
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, shipped(item, [...path, key])]));
    const read = path.at(-1) === "ca" ? readAuthorities : new Map(Object.entries(readers)).get(path.join("."));
    if (read === undefined || typeof value !== "string") return value;
    const name = `${path.at(-1)}-${Object.keys(files).length + 1}.pem`;
    files[name] = read(projectPath(value));
    return `/etc/croft/${name}`;
  };
  const json = JSON.stringify(shipped(settings, []));
  return { ...files, "settings.json": json };
}

/** Runs one of croft's own programs, in an image that holds nothing else. */
export function runService(name: string, args: ServiceArgs, parent: pulumi.Resource): Ready {
  const { program, schema, settings, monitorPort, readers, context: extra, ...container } = args;
  const { host } = container;
  const context = Promise.all([serviceContext(program), extra]).then(([own, more]) => ({ ...own, ...more }));
  return runContainer(
    name,
    {
      proof: serviceProof(monitorPort),
      ...container,
      image: buildImage(name, { host, base: host.bases.node, context }, parent),
      files: pulumi
        .output(settings)
        .apply((given) => plainly(async () => settingsFiles(validate(schema, given, name), readers))),
      health: { args: [String(monitorPort)], withinSeconds: 90 },
    },
    parent,
  );
}
