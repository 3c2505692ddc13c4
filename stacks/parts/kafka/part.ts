import { definePart, namesAuthorities } from "../part.ts";
import { brokerParts, brokerPorts, kafkaProblems } from "./cluster.ts";
import { kafkaSchema } from "./schema.ts";

export const kafka = definePart({
  name: "kafka",
  summary: "Kafka, and the topic of weather readings",
  schema: kafkaSchema,
  containers: (settings) =>
    brokerParts("kafka", typeof settings.brokers === "number" ? settings.brokers : 0).map((name, index) => ({
      name,
      memoryMb: settings.memoryMb,
      ports: brokerPorts("croft:kafka", settings, index),
    })),
  problems: kafkaProblems,
  namesFile: namesAuthorities,
  async declare(settings, { host }) {
    const { Kafka } = await import("./kafka.ts");
    return new Kafka("kafka", { ...settings, host });
  },
});
