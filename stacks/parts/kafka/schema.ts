import { z } from "zod";
import { kafkaSettings } from "../../../services/weather/kafka/settings.ts";
import { memoryMb, publish } from "../keys.ts";

export const kafkaPort = 9092;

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
  publish: publish("consumers, with no login; further brokers take the next ports", kafkaPort).optional(),
  memoryMb: memoryMb(1024, 640),
});
