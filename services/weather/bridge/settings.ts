import { z } from "zod";
import { endpoint, logLevel } from "../../runtime/settings.ts";
import { hubReader } from "../dweet/settings.ts";
import { kafkaSettings, topicName } from "../kafka/settings.ts";

export const bridgeSettings = z.strictObject({
  monitor: endpoint.default("127.0.0.1:9082").describe("Where to answer health checks and Prometheus"),
  dataDir: z
    .string()
    .min(1)
    .optional()
    .describe("The folder where the bridge keeps its place in each history (default: ~/.local/state/croft/bridge)"),
  dweet: hubReader.describe("The hub to listen to"),
  kafka: kafkaSettings.describe("The cluster to produce to"),
  deadLetterTopic: topicName
    .optional()
    .describe("The topic for dweets that cannot be read (default: the readings' topic, with _dead added)"),
  logLevel,
});

export type BridgeSettings = z.output<typeof bridgeSettings>;
