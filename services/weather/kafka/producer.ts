import { setTimeout as sleep } from "node:timers/promises";
import kafkajs, { type Admin, type ICustomPartitioner, type Producer as KafkaProducer, type Message } from "kafkajs";
import { readAuthorities } from "../../../files/certificates.ts";
import { Unacceptable } from "../unacceptable.ts";
import { type Connection, connect, explain, within } from "./client.ts";
import type { KafkaSettings } from "./settings.ts";

export interface KafkaRecord {
  readonly key: string;
  readonly value: string;
}

export interface Producer {
  /** Connects, and creates the topic if it is missing. `send` does so too. */
  open(): Promise<void>;
  /**
   * Resolves once each record's own partition has acknowledged it, on every in-sync replica. After a failure, some may
   * have been written.
   */
  send(records: readonly KafkaRecord[]): Promise<void>;
  close(): void;
}

const timeoutMs = 20_000;
/** Brokers take batches of 1 MB unless they are told otherwise. */
const batchLimitBytes = 512 * 1024;

async function ensureTopic(
  admin: Admin,
  { topic, partitions, replicas, retentionHours }: KafkaSettings,
): Promise<void> {
  // Looking first spares a user who may write to the topic but not create it.
  if ((await admin.listTopics()).includes(topic)) return;
  const configEntries = [
    { name: "retention.ms", value: String(retentionHours < 0 ? -1 : retentionHours * 3_600_000) },
    { name: "min.insync.replicas", value: String(Math.max(1, replicas - 1)) },
  ];
  // kafkajs#1563: its own wait for leaders throws on KRaft while they are being elected.
  await admin.createTopics({
    waitForLeaders: false,
    topics: [{ topic, numPartitions: partitions, replicationFactor: replicas, configEntries }],
  });
  // The metadata names a leader before that broker has opened the partition, so each leader itself is asked.
  for (let tries = 0; tries < 50; tries++) {
    const offsets = await admin.fetchTopicOffsets(topic).catch(() => []);
    if (offsets.length > 0) return;
    await sleep(100);
  }
}

function* inBatches(records: readonly KafkaRecord[]): Generator<KafkaRecord[]> {
  let batch: KafkaRecord[] = [];
  let size = 0;
  for (const record of records) {
    const bytes = Buffer.byteLength(record.value);
    if (size + bytes > batchLimitBytes && batch.length > 0) {
      yield batch;
      [batch, size] = [[], 0];
    }
    batch.push(record);
    size += bytes;
  }
  if (batch.length > 0) yield batch;
}

const partitions = new WeakMap<Message, number>();

/** The Java client's partitioner, so that other producers put a station in the same partition. It notes each choice. */
const notingPartitioner: ICustomPartitioner = () => {
  const choose = kafkajs.Partitioners.DefaultPartitioner();
  return (placing) => {
    const partition = choose(placing);
    partitions.set(placing.message, partition);
    return partition;
  };
};

/** kafkajs can resolve a send of which a part went nowhere, so only a partition that is in its reply counts. */
async function produce(producer: KafkaProducer, topic: string, messages: Message[]): Promise<void> {
  // Small batches gain little, and gzip would add a trip through the thread pool to their latency.
  const compression = messages.length >= 50 ? kafkajs.CompressionTypes.GZIP : kafkajs.CompressionTypes.None;
  const replies = await producer.send({ topic, messages, acks: -1, timeout: timeoutMs / 2, compression });
  const acknowledged = new Set(replies.filter(({ errorCode }) => errorCode === 0).map(({ partition }) => partition));
  const missed = messages.find((message) => !acknowledged.has(partitions.get(message) ?? -1));
  if (missed !== undefined) throw new Error(`the partition of ${missed.key} did not acknowledge its readings`);
}

/**
 * kafkajs#598: the idempotent producer sticks after a sequence error. So this one is plain and is rebuilt after any
 * error. Order holds as long as a caller awaits each `send` before its next for the same key.
 */
export function createProducer(settings: KafkaSettings): Producer {
  if (settings.ca !== undefined) readAuthorities(settings.ca);
  let current: { readonly connection: Connection; readonly ready: Promise<KafkaProducer> } | undefined;
  const closing = new AbortController();

  async function start({ kafka }: Connection): Promise<KafkaProducer> {
    const admin = kafka.admin();
    await admin.connect();
    await ensureTopic(admin, settings);
    await admin.disconnect();
    const producer = kafka.producer({
      createPartitioner: notingPartitioner,
      allowAutoTopicCreation: false,
      // Its own retry passes over a broker that has answered once, even if a partition has moved there since.
      retry: { retries: 0 },
    });
    await producer.connect();
    return producer;
  }

  async function attempt(work: (producer: KafkaProducer) => unknown): Promise<void> {
    closing.signal.throwIfAborted();
    if (current === undefined) {
      const connection = connect(settings);
      current = { connection, ready: start(connection) };
    }
    const used = current;
    try {
      await within(timeoutMs, used.ready.then(work));
    } catch (error) {
      const explained = explain(error, settings);
      if (explained instanceof Unacceptable) throw explained;
      used.connection.destroy();
      if (current === used) current = undefined;
      throw explained;
    }
  }

  return {
    open: () => attempt(() => {}),
    async send(records): Promise<void> {
      for (const messages of inBatches(records)) {
        await attempt((producer) => produce(producer, settings.topic, messages));
      }
    },
    close(): void {
      closing.abort();
      current?.connection.destroy();
    },
  };
}
