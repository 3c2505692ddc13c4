import * as pulumi from "@pulumi/pulumi";
import type { z } from "zod";
import { dnsSettings } from "../../../services/dns/settings.ts";
import type { Ready } from "../../docker/container.ts";
import { DockerHost, type OnHost } from "../../docker/host.ts";
import { runService } from "../../docker/service.ts";
import { projectPath } from "../../file/project.ts";
import { splitArgs, validate, type WithInputs } from "../../pulumi/arguments.ts";
import { plainly } from "../../pulumi/plainly.ts";
import { addDestinations, type Tor } from "../tor/tor.ts";
import { converterProof, upstreamAddresses } from "./proof.ts";
import { dataDir, dnsPorts, dnsSchema, monitorPort, queryPort } from "./schema.ts";
import { listFiles, shippedPath, shippedSettings } from "./shipping.ts";

const ownKeys = ["publish", "monitor", "memoryMb"] as const;

export type DnsArgs = WithInputs<z.input<typeof dnsSchema>, (typeof ownKeys)[number]> &
  OnHost & {
    /** Sends every query through this Tor, and takes away the container's other ways out. */
    readonly tor?: Tor;
    /** Public names to answer with a local address, such as those that the relay captures. */
    readonly captured?: Readonly<Record<string, string>>;
  };

/** The DNS-to-HTTPS converter. */
export class Dns extends pulumi.ComponentResource {
  readonly ready: Ready;

  constructor(name: string, args: DnsArgs, options?: pulumi.ComponentResourceOptions) {
    super("croft:index:Dns", name, {}, options);
    const { host = DockerHost.shared, tor, captured, ...given } = args;
    const { own, settings } = splitArgs(dnsSchema, ownKeys, given, name);

    // The LAN's resolver can answer only through NAT, so with `lan` it is the converter alone that keeps to Tor.
    const network = tor && !settings.lan ? host.network(`${name}-lan`, "published", this) : host.uplink;

    const filledIn = pulumi.output({
      ...settings,
      listen: [`0.0.0.0:${queryPort}`],
      monitor: `0.0.0.0:${monitorPort}`,
      dataDir,
      captured,
      ...(tor && { socks: tor.socks, control: tor.control }),
    });
    const lists = listFiles(settings).map((file) => [shippedPath(file).slice(1), { copyOf: projectPath(file) }]);

    if (tor) addDestinations(tor, pulumi.output(settings.upstream).apply(upstreamAddresses));
    this.ready = runService(
      name,
      {
        host,
        program: "dns",
        schema: dnsSettings,
        settings: filledIn.apply((all) => plainly(async () => shippedSettings(validate(dnsSettings, all, name)))),
        context: Object.fromEntries(lists),
        volume: host.volume(name, this),
        monitorPort,
        proof: converterProof,
        memoryMb: own.memoryMb,
        networks: tor ? [{ name: tor.network }, { name: network }] : [{ name: network }],
        localNamesOnly: tor !== undefined,
        ports: dnsPorts(name, own),
        after: tor ? [tor.ready] : [],
      },
      this,
    );
    this.registerOutputs();
  }
}
