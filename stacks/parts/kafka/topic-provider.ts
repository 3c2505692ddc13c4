import { isDeepStrictEqual } from "node:util";
import type { dynamic } from "@pulumi/pulumi";
import { docker, type Engine, inspect } from "../../docker/engine.ts";

export interface Topic {
  readonly engine: Engine;
  /** The brokers' containers. Kafka's own tools run in one of them, so no port has to be published. */
  readonly brokers: readonly string[];
  readonly topic: string;
  readonly partitions: number;
  readonly retentionHours: number;
}

type Cluster = Pick<Topic, "engine" | "brokers">;
type Layout = Pick<Topic, "partitions" | "retentionHours">;

const hourMs = 3_600_000;
const retention = ({ retentionHours }: Topic): string =>
  `retention.ms=${retentionHours < 0 ? -1 : retentionHours * hourMs}`;
const declared = ({ engine, brokers, topic, partitions, retentionHours }: Topic): Topic => ({
  engine,
  brokers,
  topic,
  partitions,
  retentionHours,
});

async function healthyBroker({ engine, brokers }: Cluster): Promise<string | undefined> {
  const containers = await inspect(engine, ...brokers);
  return containers
    .find(({ State }) => State.Status === "running" && State.Health?.Status === "healthy")
    ?.Name.slice(1);
}

async function tool(cluster: Cluster, className: string, ...args: string[]): Promise<string> {
  const broker = await healthyBroker(cluster);
  if (broker === undefined) throw new Error(`No Kafka broker is healthy. See "docker logs ${cluster.brokers[0]}".`);
  const server = `--bootstrap-server=${broker}:9092`;
  const run = await docker(cluster.engine, "exec", broker, "bash", "/app/tool.sh", className, server, ...args);
  if (!run.ok) throw new Error(`Kafka refused "${args.join(" ")}": ${run.stdall.split("\n").slice(0, 5).join("\n")}`);
  return run.stdout;
}

/** Runs `kafka-topics`. */
export function topics(cluster: Cluster, ...args: string[]): Promise<string> {
  return tool(cluster, "org.apache.kafka.tools.TopicCommand", ...args);
}

/** Reads one topic's line in `kafka-topics --describe`. With no retention of its own, a topic has Kafka's week. */
export function parseDescription(output: string, name: string): Layout | undefined {
  const line = output.split("\n").find((candidate) => candidate.startsWith(`Topic: ${name}\t`));
  if (line === undefined) return undefined;
  const ms = Number(/[ ,]retention\.ms=(-?\d+)/.exec(line)?.[1] ?? 168 * hourMs);
  return { partitions: Number(/PartitionCount: (\d+)/.exec(line)?.[1]), retentionHours: ms < 0 ? -1 : ms / hourMs };
}

async function describe(topic: Topic): Promise<Layout | undefined> {
  return parseDescription(await topics(topic, "--describe"), topic.topic);
}

function refuseShrinking(wanted: Topic, actual: Layout): void {
  if (wanted.partitions >= actual.partitions) return;
  throw new Error(
    `${wanted.topic} has ${actual.partitions} partitions, and Kafka cannot take any away. Set croft:kafka.partitions to ${actual.partitions} or more, or name a new topic.`,
  );
}

async function converge(wanted: Topic): Promise<Topic> {
  const name = `--topic=${wanted.topic}`;
  const partitions = `--partitions=${wanted.partitions}`;
  const created = await topics(
    wanted,
    "--create",
    "--if-not-exists",
    name,
    partitions,
    `--config=${retention(wanted)}`,
  );
  const actual = created.includes("Created topic") ? wanted : ((await describe(wanted)) ?? wanted);
  refuseShrinking(wanted, actual);
  if (wanted.partitions > actual.partitions) await topics(wanted, "--alter", name, partitions);
  if (wanted.retentionHours !== actual.retentionHours) {
    await tool(wanted, "kafka.admin.ConfigCommand", "--alter", name, `--add-config=${retention(wanted)}`);
  }
  return declared(wanted);
}

export const provider: Required<Omit<dynamic.ResourceProvider<Topic, Topic>, "configure">> = {
  check: async (_olds, inputs) => ({ inputs }),

  async diff(_id, olds, news): Promise<dynamic.DiffResult> {
    if (olds.topic === news.topic && isDeepStrictEqual(olds.brokers, news.brokers)) refuseShrinking(news, olds);
    return { changes: !isDeepStrictEqual(declared(olds), declared(news)) };
  },

  create: async (wanted) => ({ id: wanted.topic, outs: await converge(wanted) }),

  update: async (_id, _olds, wanted) => ({ outs: await converge(wanted) }),

  async read(id, stored): Promise<dynamic.ReadResult<Topic>> {
    // A broker that is gone is its container's drift. Its volume, and the topic, are most likely still there.
    if (stored === undefined || (await healthyBroker(stored)) === undefined) return { id, props: stored };
    const actual = await describe(stored);
    if (actual === undefined) return { id: "" };
    return { id, props: { ...declared(stored), ...actual }, inputs: { ...declared(stored), ...actual } };
  },

  // Records are never deleted: the topic stays on its volume.
  delete: async () => undefined,
};
