import { basename } from "node:path";
import * as pulumi from "@pulumi/pulumi";
import type { z } from "zod";
import type { ZipSettings } from "../../../services/zip/settings.ts";
import { type Ready, runContainer } from "../../docker/container.ts";
import { serviceContext } from "../../docker/context.ts";
import { DockerHost, type OnHost } from "../../docker/host.ts";
import { buildImage } from "../../docker/image.ts";
import { projectPath } from "../../file/project.ts";
import { validate } from "../../pulumi/arguments.ts";
import { zipSchema } from "./schema.ts";

export type ZipJobArgs = z.input<typeof zipSchema> & OnHost;

/** The ZIP-prefix job. Its inputs are part of its image, so it runs again only when one of them changes. */
export class ZipJob extends pulumi.ComponentResource {
  readonly ready: Ready;

  constructor(name: string, args: ZipJobArgs, options?: pulumi.ComponentResourceOptions) {
    super("croft:index:ZipJob", name, {}, options);
    const { host = DockerHost.shared, ...given } = args;
    const { memoryMb, method, crosswalk, tables, loans } = validate(zipSchema, given, name);

    const inputs: Record<string, { copyOf: string }> = {};
    const include = (file: string): string => {
      const path = `app/input/${Object.keys(inputs).length + 1}/${basename(file)}`;
      inputs[path] = { copyOf: projectPath(file) };
      return `/${path}`;
    };
    const settings: ZipSettings = {
      method,
      crosswalk: include(crosswalk),
      tables: Object.fromEntries(Object.entries(tables).map(([table, files]) => [table, files.map(include)])),
      loans: loans && include(loans),
      output: "/data",
    };
    const context = serviceContext("zip").then((program) => ({ ...program, ...inputs }));

    this.ready = runContainer(
      name,
      {
        host,
        image: buildImage(name, { host, base: host.bases.node, context }, this),
        memoryMb,
        networks: [],
        files: { "settings.json": JSON.stringify(settings) },
        volume: host.volume(name, this),
      },
      this,
    );
    this.registerOutputs();
  }
}
