import { z } from "zod";
import { dnsSettings } from "../../services/dns/settings.ts";
import { bridgeSettings } from "../../services/weather/bridge/settings.ts";
import { dweetSettings, hubReader, hubWriter, webUrl } from "../../services/weather/dweet/settings.ts";
import { kafkaSettings } from "../../services/weather/kafka/settings.ts";
import { relaySettings } from "../../services/weather/relay/settings.ts";
import { zipSettings } from "../../services/zip/settings.ts";
import { hostAddress, usualPorts } from "../docker/address.ts";
import { torOptions } from "./tor/torrc.ts";

// Each part is its service's own settings, less those that the stack wires up, plus what a container needs.

function memoryMb(usual: number, least = 128): z.ZodDefault<z.ZodInt> {
  return z.int().min(least).max(65_536).default(usual).describe("The container's memory limit, in MiB");
}

function publish(what: string, port: number): typeof hostAddress {
  return hostAddress.describe(
    `The Docker host's address for ${what}, as ADDRESS or ADDRESS:PORT (port ${port} if none)`,
  );
}

const imageName = z.string().regex(/^\w[\w./:@-]*$/, "write an image's name, such as node:24-slim");
const hub = webUrl.optional().describe("The URL of a dweet-compatible hub (default: the stack's own)");

export const dockerSchema = z.strictObject({
  host: z
    .string()
    .regex(/^(unix|tcp|ssh):\/\/[^-\s]\S*$/, "write unix:///PATH, ssh://USER@HOST or tcp://HOST:PORT")
    .refine((url) => !/^\w+:\/\/[^/@]*:[^/@]*@/.test(url), "take the password out of the URL, and use an SSH key")
    .optional()
    .describe("The engine, local or ssh://USER@HOST (default: the one that `docker` uses)"),
  sshOptions: z.array(z.string()).default([]).describe("More arguments for `ssh`, such as [-i, /keys/site]"),
  uplink: z.string().min(1).optional().describe("An existing network to reach the internet by (default: a new bridge)"),
  images: z
    .strictObject({
      node: imageName
        .default("node:24.11.1-bookworm-slim")
        .describe("The base of croft's own programs: Node 24 and bash"),
      tor: imageName
        .default("debian:13.1-slim")
        .describe("The base of Tor: Debian, to which tor is added if it is absent"),
      kafka: imageName.default("apache/kafka:4.2.1").describe("The base of Kafka: Java, bash and /opt/kafka/libs"),
    })
    .prefault({})
    .describe("The images that croft's Dockerfiles build on"),
});

export const torSchema = z.strictObject({
  options: torOptions.default({}).describe("More torrc options, each with a value or a list of values"),
  memoryMb: memoryMb(384),
});

export const dnsSchema = z.strictObject({
  publish: publish("queries", usualPorts.dns),
  monitor: publish("health and Prometheus metrics", usualPorts.dnsMonitor).optional(),
  ...dnsSettings.omit({ listen: true, monitor: true, socks: true, control: true }).shape,
  memoryMb: memoryMb(256),
});

export const kafkaSchema = z.strictObject({
  ...kafkaSettings.shape,
  brokers: z
    .union([z.literal([1, 3]), kafkaSettings.shape.brokers], "write 1, 3, or a list of an existing cluster's brokers")
    .default(1)
    .describe("1 or 3 brokers to run, or the HOST:PORT addresses of an existing cluster"),
  partitions: kafkaSettings.shape.partitions.describe("The topic's partitions, which can grow but not shrink"),
  retentionHours: kafkaSettings.shape.retentionHours.describe("How long Kafka keeps a reading; -1 is for ever"),
  replicas: kafkaSettings.shape.replicas
    .unwrap()
    .optional()
    .describe("Copies of each partition on an existing cluster (default: 1). The stack's own brokers each hold a copy"),
  publish: publish("consumers, with no login; further brokers take the next ports", usualPorts.kafka).optional(),
  memoryMb: memoryMb(1024, 640),
});

export const relaySchema = z.strictObject({
  publish: publish("uploads, the status page and metrics", usualPorts.relay),
  route: z
    .enum(["direct", "dweet"])
    .optional()
    .describe("How readings reach Kafka: direct, or through a hub and a bridge (default: dweet if `dweet` is set)"),
  ...relaySettings.omit({ listen: true, dataDir: true, kafka: true }).shape,
  dweet: hubWriter.extend({ hub }).optional().describe("The hub to post to, encrypted"),
  memoryMb: memoryMb(256),
});

export const dweetSchema = z.strictObject({
  publish: publish("relays at other sites", usualPorts.dweet).optional(),
  ...dweetSettings.omit({ listen: true, dataDir: true }).shape,
  memoryMb: memoryMb(256),
});

export const bridgeSchema = z.strictObject({
  monitor: publish("health and Prometheus metrics", usualPorts.bridge).optional(),
  ...bridgeSettings.omit({ monitor: true, dataDir: true, kafka: true }).shape,
  dweet: hubReader.extend({ hub }).describe("The hub to listen to"),
  memoryMb: memoryMb(256),
});

export const zipSchema = z.strictObject({ ...zipSettings.omit({ output: true }).shape, memoryMb: memoryMb(768) });
