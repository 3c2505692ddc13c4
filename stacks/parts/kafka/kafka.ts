import * as pulumi from "@pulumi/pulumi";
import type { z } from "zod";
import { type Ready, runContainer } from "../../docker/container.ts";
import { templateContext } from "../../docker/context.ts";
import { DockerHost, type OnHost } from "../../docker/host.ts";
import { buildImage } from "../../docker/image.ts";
import { type Inputs, refuse, splitArgs, type WithInputs } from "../../pulumi/arguments.ts";
import { CroftResource } from "../../pulumi/dynamic.ts";
import { brokerAddresses, brokerParts, brokerPorts, clusterId, kafkaProblems, serverProperties } from "./cluster.ts";
import { kafkaPort, kafkaSchema } from "./schema.ts";
import type { Topic } from "./topic-provider.ts";
import { brokerTurns } from "./turns.ts";

const ownKeys = ["brokers", "publish", "topic", "partitions", "retentionHours", "memoryMb"] as const;

export type KafkaArgs = WithInputs<z.input<typeof kafkaSchema>, (typeof ownKeys)[number]> & OnHost;

/** One broker or three in KRaft mode, and the topic of readings. Given an existing cluster, it makes nothing. */
export class Kafka extends pulumi.ComponentResource {
  /** The `kafka` settings of a producer on `network`. */
  readonly access: object;
  readonly network?: pulumi.Output<string>;
  readonly ready?: Ready;

  constructor(name: string, args: KafkaArgs = {}, options?: pulumi.ComponentResourceOptions) {
    super("croft:index:Kafka", name, {}, options);
    const { host = DockerHost.shared, ...given } = args;
    const { own, settings } = splitArgs(kafkaSchema, ownKeys, given, name);
    const { brokers, topic, partitions, retentionHours, memoryMb } = own;
    const problems = kafkaProblems({ ...own, ...settings });
    if (problems.length > 0) refuse(problems, name);

    if (typeof brokers !== "number") {
      this.access = { ...settings, brokers, topic, partitions, retentionHours };
      this.registerOutputs();
      return;
    }

    const parts = brokerParts(name, brokers);
    const hosts = parts.map((part) => host.nameOf(part));
    const addresses = brokerAddresses(own);
    const context = templateContext("kafka", ["start.sh", "tool.sh", "health.sh", "log4j2.properties"]);
    const image = buildImage(name, { host, base: host.bases.kafka, context }, this);
    this.network = host.network(`${name}-inner`, "inner", this);
    const networks = [this.network, ...(addresses.length > 0 ? [host.network(`${name}-lan`, "published", this)] : [])];

    const turns = brokers > 1 ? brokerTurns(hosts) : undefined;
    const running = parts.map((part, index) => {
      // The first broker is one resource whatever their number, so that it hands its port over when that changes.
      return runContainer(
        `${name}-${index + 1}`,
        {
          host,
          part,
          formerParts: index === 0 ? [name, `${name}-1`] : [],
          image,
          imagePart: name,
          memoryMb,
          networks: networks.map((network) => ({ name: network })),
          ports: brokerPorts(name, own, index),
          // A fixed heap: with no memory cgroup, the JVM would take its share of the whole host.
          environment: { CLUSTER_ID: clusterId(hosts), HEAP_MB: String(Math.floor(memoryMb * 0.4)) },
          files: { "server.properties": serverProperties(hosts, index, addresses[index]) },
          volume: host.volume(part, this),
          health: { withinSeconds: 240 },
          turns,
        },
        this,
      );
    });

    const engine = host.contact.then((contact) => contact.engine);
    const declared: Inputs<Topic> = { engine, brokers: hosts, topic, partitions, retentionHours };
    this.ready = new CroftResource("KafkaTopic", `${name}-topic`, declared, { parent: this, dependsOn: running });
    this.access = {
      ...settings,
      brokers: hosts.map((broker) => `${broker}:${kafkaPort}`),
      topic,
      partitions,
      retentionHours,
      replicas: brokers,
    };
    this.registerOutputs();
  }
}
