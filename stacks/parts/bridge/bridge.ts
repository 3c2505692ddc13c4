import * as pulumi from "@pulumi/pulumi";
import type { z } from "zod";
import { bridgeSettings } from "../../../services/weather/bridge/settings.ts";
import type { Ready } from "../../docker/container.ts";
import { DockerHost, type OnHost } from "../../docker/host.ts";
import { runService } from "../../docker/service.ts";
import { splitArgs, type WithInputs } from "../../pulumi/arguments.ts";
import { type DweetHub, throughHub } from "../dweet/dweet.ts";
import type { Kafka } from "../kafka/kafka.ts";
import { bridgePort, bridgePorts, bridgeSchema } from "./schema.ts";

const ownKeys = ["monitor", "memoryMb"] as const;

export type BridgeArgs = WithInputs<z.input<typeof bridgeSchema>, (typeof ownKeys)[number]> &
  OnHost & {
    readonly kafka: Kafka;
    /** Where readings come from if `dweet` names no hub. */
    readonly hub?: DweetHub;
  };

/** The bridge from a dweet hub to Kafka, with its place in the history on a volume. */
export class Bridge extends pulumi.ComponentResource {
  readonly ready: Ready;

  constructor(name: string, args: BridgeArgs, options?: pulumi.ComponentResourceOptions) {
    super("croft:index:Bridge", name, {}, options);
    const { host = DockerHost.shared, kafka, hub, ...given } = args;
    const { own, settings } = splitArgs(bridgeSchema, ownKeys, given, name);

    this.ready = runService(
      name,
      {
        host,
        program: "weather/bridge",
        schema: bridgeSettings,
        settings: {
          ...settings,
          monitor: `0.0.0.0:${bridgePort}`,
          dataDir: "/data",
          kafka: kafka.access,
          dweet: throughHub(settings.dweet, hub),
        },
        monitorPort: bridgePort,
        memoryMb: own.memoryMb,
        networks: [host.uplink, kafka.network, hub?.network].flatMap((name) => (name ? { name } : [])),
        ports: bridgePorts(name, own),
        volume: host.volume(name, this),
        after: [kafka.ready, hub?.ready].filter((ready) => ready !== undefined),
      },
      this,
    );
    this.registerOutputs();
  }
}
