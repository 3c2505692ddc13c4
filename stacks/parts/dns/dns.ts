import * as pulumi from "@pulumi/pulumi";
import type { z } from "zod";
import { dnsSettings } from "../../../services/dns/settings.ts";
import { usualPorts } from "../../docker/address.ts";
import type { Ready } from "../../docker/container.ts";
import { DockerHost, type OnHost } from "../../docker/host.ts";
import { portsOn } from "../../docker/ports.ts";
import { runService } from "../../docker/service.ts";
import { splitArgs, type WithInputs } from "../../pulumi/arguments.ts";
import { dnsSchema } from "../schema.ts";
import type { Tor } from "../tor/tor.ts";

const ownKeys = ["publish", "monitor", "memoryMb"] as const;

export type DnsArgs = WithInputs<z.input<typeof dnsSchema>, (typeof ownKeys)[number]> &
  OnHost & {
    /** Sends every query through this Tor, and takes away the container's other ways out. */
    readonly tor?: Tor;
  };

/** High enough for a process with no capabilities. */
const queryPort = 5353;

/** The DNS-to-HTTPS converter. */
export class Dns extends pulumi.ComponentResource {
  readonly ready: Ready;

  constructor(name: string, args: DnsArgs, options?: pulumi.ComponentResourceOptions) {
    super("croft:index:Dns", name, {}, options);
    const { host = DockerHost.shared, tor, ...given } = args;
    const { own, settings } = splitArgs(dnsSchema, ownKeys, given, name);

    // The LAN's resolver can answer only through NAT, so with `lan` it is the converter alone that keeps to Tor.
    const network = tor && !settings.lan ? host.network(`${name}-lan`, "published", this) : host.uplink;

    this.ready = runService(
      name,
      {
        host,
        program: "dns",
        schema: dnsSettings,
        settings: {
          ...settings,
          listen: [`0.0.0.0:${queryPort}`],
          monitor: `0.0.0.0:${usualPorts.dnsMonitor}`,
          ...(tor && { socks: tor.socks, control: tor.control }),
        },
        monitorPort: usualPorts.dnsMonitor,
        memoryMb: own.memoryMb,
        networks: tor ? [{ name: tor.network }, { name: network }] : [{ name: network }],
        localNamesOnly: tor !== undefined,
        ports: [
          ...portsOn(own.publish, { key: `${name}.publish`, usual: usualPorts.dns, internal: queryPort, udp: true }),
          ...portsOn(own.monitor, { key: `${name}.monitor`, usual: usualPorts.dnsMonitor }),
        ],
        after: tor ? [tor.ready] : [],
      },
      this,
    );
    this.registerOutputs();
  }
}
