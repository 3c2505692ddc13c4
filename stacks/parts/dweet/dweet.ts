import * as pulumi from "@pulumi/pulumi";
import type { z } from "zod";
import { dweetSettings } from "../../../services/weather/dweet/settings.ts";
import type { Ready } from "../../docker/container.ts";
import { DockerHost, type OnHost } from "../../docker/host.ts";
import { runService } from "../../docker/service.ts";
import { splitArgs, type WithInputs } from "../../pulumi/arguments.ts";
import { dweetPort, dweetPorts, dweetSchema } from "./schema.ts";

const ownKeys = ["publish", "memoryMb"] as const;

export type DweetHubArgs = WithInputs<z.input<typeof dweetSchema>, (typeof ownKeys)[number]> & OnHost;

/** A dweet hub, with its history on a volume. */
export class DweetHub extends pulumi.ComponentResource {
  readonly network: pulumi.Output<string>;
  /** What a member of `network` needs in order to post and listen. */
  readonly access: { readonly hub: string; readonly key: DweetHubArgs["key"] };
  readonly ready: Ready;

  constructor(name: string, args: DweetHubArgs = {}, options?: pulumi.ComponentResourceOptions) {
    super("croft:index:DweetHub", name, {}, options);
    const { host = DockerHost.shared, ...given } = args;
    const { own, settings } = splitArgs(dweetSchema, ownKeys, given, name);

    this.network = host.network(`${name}-inner`, "inner", this);
    this.access = { hub: `http://${host.nameOf(name)}:${dweetPort}`, key: settings.key };
    const lan = own.publish === undefined ? [] : [{ name: host.network(`${name}-lan`, "published", this) }];
    this.ready = runService(
      name,
      {
        host,
        program: "weather/dweet",
        schema: dweetSettings,
        settings: { ...settings, listen: `0.0.0.0:${dweetPort}`, dataDir: "/data" },
        monitorPort: dweetPort,
        memoryMb: own.memoryMb,
        networks: [{ name: this.network }, ...lan],
        ports: dweetPorts(name, own),
        volume: host.volume(name, this),
      },
      this,
    );
    this.registerOutputs();
  }
}

/** A client's `dweet` settings, pointed at the stack's own hub unless they name another. */
export function throughHub(dweet: unknown, hub: DweetHub | undefined): unknown {
  if (dweet === undefined || hub === undefined) return dweet;
  return pulumi
    .output(dweet as { hub?: string; key?: string })
    .apply((given) =>
      given.hub === undefined
        ? pulumi.output({ ...given, hub: hub.access.hub, key: given.key ?? hub.access.key })
        : given,
    );
}
