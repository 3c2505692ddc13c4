import { dweet, missingHub } from "../dweet/part.ts";
import { kafka } from "../kafka/part.ts";
import { definePart, namesAuthorities } from "../part.ts";
import { serviceFacts } from "../service-facts.ts";
import { bridgePort, bridgePorts, bridgeSchema } from "./schema.ts";

export const bridge = definePart({
  name: "bridge",
  summary: "The bridge from a dweet hub to Kafka",
  schema: bridgeSchema,
  monitorPort: bridgePort,
  containers: (settings) => [
    { name: "bridge", memoryMb: settings.memoryMb, ports: bridgePorts("croft:bridge", settings) },
  ],
  *problems(settings, neighbours) {
    yield* missingHub(settings.dweet, neighbours);
    if (!neighbours.settings(kafka)) yield { path: [], message: 'has no Kafka to produce to. Add "croft:kafka: {}".' };
  },
  namesFile: namesAuthorities,
  facts: serviceFacts(bridgeSchema, /^dweet\.(hub|key)$/),
  async declare(settings, { host, component }) {
    const { Bridge } = await import("./bridge.ts");
    const cluster = await component(kafka);
    return cluster && new Bridge("bridge", { ...settings, host, kafka: cluster, hub: await component(dweet) });
  },
});
