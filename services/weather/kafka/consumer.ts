import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { type Cluster, connect, explain, withAdmin } from "./client.ts";

export interface Consuming {
  readonly topic: string;
  readonly fromStart: boolean;
  /** Stop where the topic ended at the start. */
  readonly untilEnd: boolean;
  readonly signal: AbortSignal;
  /** `where` is the partition and offset, as `0@17`. */
  onRecord(value: string, where: string): void | Promise<void>;
}

/** Reads a topic until `signal` aborts. It commits no offsets, so it leaves nothing behind on the cluster. */
export async function consume(cluster: Cluster, job: Consuming): Promise<void> {
  const { topic, signal } = job;
  const spans = await withAdmin(cluster, async (admin) =>
    (await admin.listTopics()).includes(topic) ? admin.fetchTopicOffsets(topic) : undefined,
  );
  if (spans === undefined) {
    throw new Error(`Kafka has no topic "${topic}". Check its name; a relay creates its topic when it connects.`);
  }
  const ends = new Map(spans.filter(({ low, high }) => low !== high).map(({ partition, high }) => [partition, +high]));
  if (signal.aborted || (job.untilEnd && ends.size === 0)) return;

  const connection = connect(cluster, 30_000);
  const consumer = connection.kafka.consumer({
    groupId: `croft-tail-${randomUUID()}`,
    allowAutoTopicCreation: false,
    maxWaitTimeInMs: 250,
    retry: { retries: 5, restartOnFailure: async () => !signal.aborted },
  });
  const done = Promise.withResolvers<void>();
  signal.addEventListener("abort", () => done.resolve(), { once: true });
  // kafkajs#1443: after an error that it does not retry, the consumer stays stopped and says nothing.
  consumer.on(consumer.events.CRASH, ({ payload }) => payload.restart || done.reject(payload.error));

  const next = new Map(spans.map(({ partition, low, high }) => [partition, job.fromStart ? low : high]));
  // With no committed offsets, each join would start from the topic's beginning again.
  consumer.on(consumer.events.GROUP_JOIN, () => {
    for (const [partition, offset] of next) consumer.seek({ topic, partition, offset });
  });

  async function run(): Promise<void> {
    await consumer.connect();
    await consumer.subscribe({ topic, fromBeginning: true });
    await consumer.run({
      autoCommit: false,
      eachBatch: async ({ batch }) => {
        const end = job.untilEnd ? (ends.get(batch.partition) ?? 0) : Number.POSITIVE_INFINITY;
        for (const { value, offset } of batch.messages) {
          if (signal.aborted || Number(offset) >= end) break;
          await job.onRecord(value?.toString() ?? "", `${batch.partition}@${offset}`);
        }
        const reached = Number(batch.lastOffset()) + 1;
        next.set(batch.partition, String(reached));
        if (reached >= end) ends.delete(batch.partition);
        if (job.untilEnd && ends.size === 0) done.resolve();
      },
    });
  }

  run().catch(done.reject);
  try {
    await done.promise;
  } catch (error) {
    throw explain(error, cluster);
  } finally {
    await Promise.race([consumer.disconnect().catch(() => {}), once(AbortSignal.timeout(2000), "abort")]);
    connection.destroy();
  }
}
