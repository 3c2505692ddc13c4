import { createProducer } from "../kafka/producer.ts";
import type { KafkaSettings } from "../kafka/settings.ts";
import type { Sink } from "./sink.ts";

export function kafkaSink(settings: KafkaSettings): Sink {
  const producer = createProducer(settings);
  return {
    name: "kafka",
    batch: { readings: 1000, bytes: 512 * 1024 },
    open: producer.open,
    async deliver(entries): Promise<number> {
      await producer.send(entries.map(({ station, json }) => ({ key: station, value: json })));
      return entries.length;
    },
    close: producer.close,
  };
}
