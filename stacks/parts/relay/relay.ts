import * as pulumi from "@pulumi/pulumi";
import type { z } from "zod";
import { readCertificate, readPrivateKey } from "../../../files/identity.ts";
import { relaySettings } from "../../../services/weather/relay/settings.ts";
import type { Ready } from "../../docker/container.ts";
import { DockerHost, type OnHost } from "../../docker/host.ts";
import { runService } from "../../docker/service.ts";
import { splitArgs, type WithInputs } from "../../pulumi/arguments.ts";
import { type DweetHub, throughHub } from "../dweet/dweet.ts";
import type { Kafka } from "../kafka/kafka.ts";
import { relayProof } from "./proof.ts";
import { capturePort, relayPort, relayPorts, relaySchema, tlsPort } from "./schema.ts";

const ownKeys = ["publish", "route", "tls", "capture", "memoryMb"] as const;

export type RelayArgs = WithInputs<z.input<typeof relaySchema>, (typeof ownKeys)[number]> &
  OnHost & {
    /** Where readings go on the direct route. */
    readonly kafka?: Kafka;
    /** Where readings go if `dweet` names no hub. */
    readonly hub?: DweetHub;
  };

/** The weather relay, with its outbox on a volume. */
export class Relay extends pulumi.ComponentResource {
  readonly ready: Ready;

  constructor(name: string, args: RelayArgs, options?: pulumi.ComponentResourceOptions) {
    super("croft:index:Relay", name, {}, options);
    const { host = DockerHost.shared, kafka: cluster, hub: ownHub, ...given } = args;
    const { own, settings } = splitArgs(relaySchema, ownKeys, given, name);
    const route = own.route ?? (settings.dweet ? "dweet" : "direct");
    const kafka = route === "direct" ? cluster : undefined;
    const hub = settings.dweet ? ownHub : undefined;

    this.ready = runService(
      name,
      {
        host,
        program: "weather/relay",
        schema: relaySettings,
        settings: {
          ...settings,
          listen: `0.0.0.0:${relayPort}`,
          tls: own.tls && { ...own.tls, publish: `0.0.0.0:${tlsPort}` },
          capture: own.capture,
          captureListen: own.capture ? `0.0.0.0:${capturePort}` : undefined,
          dataDir: "/data",
          kafka: kafka?.access,
          dweet: throughHub(settings.dweet, hub),
        },
        readers: { "tls.cert": readCertificate, "tls.key": readPrivateKey },
        monitorPort: relayPort,
        proof: relayProof,
        memoryMb: own.memoryMb,
        networks: [host.uplink, kafka?.network, hub?.network].flatMap((name) => (name ? { name } : [])),
        ports: relayPorts(name, own),
        volume: host.volume(name, this),
        after: [kafka?.ready, hub?.ready].filter((ready) => ready !== undefined),
      },
      this,
    );
    this.registerOutputs();
  }
}
