import { randomBytes } from "node:crypto";
import * as pulumi from "@pulumi/pulumi";
import type { z } from "zod";
import { type Endpoint, parseEndpoint } from "../../../services/runtime/settings.ts";
import { type Ready, runContainer } from "../../docker/container.ts";
import { templateContext } from "../../docker/context.ts";
import { DockerHost, type OnHost } from "../../docker/host.ts";
import { buildImage } from "../../docker/image.ts";
import { validate } from "../../pulumi/arguments.ts";
import { known } from "../../pulumi/hook.ts";
import { torProof } from "./proof.ts";
import { torSchema } from "./schema.ts";
import { torrc } from "./torrc.ts";

export type TorArgs = z.input<typeof torSchema> & OnHost;

const destinations = new WeakMap<Tor, pulumi.Input<Endpoint[]>[]>();

/** Names servers that a client of this Tor uses. A new Tor has to connect to one of them before it takes over. */
export function addDestinations(tor: Tor, servers: pulumi.Input<Endpoint[]>): void {
  destinations.set(tor, [...(destinations.get(tor) ?? []), servers]);
}

/** A Tor client whose SOCKS and control ports only the members of its inner network can reach. */
export class Tor extends pulumi.ComponentResource {
  readonly network: pulumi.Output<string>;
  readonly socks: string;
  readonly control: { readonly address: string; readonly password: pulumi.Output<string> };
  readonly ready: Ready;

  constructor(name: string, args: TorArgs = {}, options?: pulumi.ComponentResourceOptions) {
    super("croft:index:Tor", name, {}, options);
    const { host = DockerHost.shared, ...given } = args;
    const settings = validate(torSchema, given, name);
    const innerName = `${host.nameOf(name)}-inner`;

    // A stash keeps the first value that it is given.
    const password = new pulumi.Stash(
      `${name}-control-password`,
      { input: pulumi.secret(randomBytes(24).toString("hex")) },
      { parent: this, ignoreChanges: ["input"], additionalSecretOutputs: ["input", "output"] },
    ).output.apply(String);

    this.network = host.network(`${name}-inner`, "inner", this);
    this.socks = `${innerName}:9050`;
    this.control = { address: `${innerName}:9051`, password };
    const context = templateContext("tor", ["start.sh", "health.sh"]);
    this.ready = runContainer(
      name,
      {
        host,
        image: buildImage(name, { host, base: host.bases.tor, context }, this),
        memoryMb: settings.memoryMb,
        networks: [{ name: this.network, aliases: [innerName] }, { name: host.uplink }],
        environment: { INNER_NAME: innerName },
        files: { torrc: password.apply((text) => torrc(text, settings.options)) },
        volume: host.volume(name, this),
        health: { withinSeconds: 300, needsInternet: true },
        proof: torProof(parseEndpoint(this.socks), async () => (await known(destinations.get(this) ?? [])).flat()),
      },
      this,
    );
    this.registerOutputs();
  }
}
