import { z } from "zod";
import { endpoint, secret } from "../../runtime/settings.ts";

export const topicName = z
  .string()
  .regex(/^(?!\.\.?$)[\w.-]{1,240}$/, "use up to 240 letters, digits, dots, dashes and underscores");

export const kafkaSettings = z.strictObject({
  brokers: z.array(endpoint).min(1).describe("Kafka brokers to start from, each as HOST:PORT"),
  topic: topicName.default("pws_metrics").describe("The topic that holds the readings"),
  partitions: z.int().min(1).max(1000).default(3).describe("Partitions, if the topic has to be created"),
  replicas: z.int().min(1).max(9).default(1).describe("Copies of each partition, if the topic has to be created"),
  retentionHours: z
    .int()
    .min(-1)
    .refine((hours) => hours !== 0, "give at least 1, or -1 to keep readings for ever")
    .default(8760)
    .describe("How long Kafka keeps a reading (-1 is for ever), if the topic has to be created"),
  tls: z.boolean().optional().describe("Connect to Kafka over TLS. Naming a CA turns it on"),
  ca: z.string().min(1).optional().describe("A PEM file of the authorities that sign the brokers' certificates"),
  sasl: z
    .strictObject({
      mechanism: z
        .enum(["plain", "scram-sha-256", "scram-sha-512"])
        .default("scram-sha-512")
        .describe("The SASL mechanism: plain, scram-sha-256 or scram-sha-512"),
      username: z.string().min(1).describe("The SASL user"),
      password: secret("The SASL user's password"),
    })
    .optional()
    .describe("How to sign in to Kafka"),
});

export type KafkaSettings = z.output<typeof kafkaSettings>;
