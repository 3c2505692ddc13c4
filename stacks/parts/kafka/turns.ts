import { type Engine, type Inspection, inspect } from "../../docker/engine.ts";
import { failed, passed, settle, type Verdict, waiting } from "../../docker/proof.ts";
import type { Turns } from "../../docker/succession.ts";
import { topics } from "./topic-provider.ts";

const withinSeconds = 600;

/** A broker that is absent or only just made is being replaced. */
export function brokerVerdict(name: string, container: Inspection | undefined): Verdict {
  const { Status = "created", Health } = container?.State ?? {};
  if (Status !== "created" && Status !== "running") return failed(`${name} is ${Status}`);
  if (Status === "running" && Health?.Status === "unhealthy") return failed(`${name} is unhealthy`);
  return Status === "running" && Health?.Status === "healthy" ? passed : waiting(`${name} is not healthy yet`);
}

async function whole(engine: Engine, brokers: readonly string[]): Promise<Verdict> {
  const containers = await inspect(engine, ...brokers);
  const verdicts = brokers.map((name) =>
    brokerVerdict(
      name,
      containers.find(({ Name }) => Name === `/${name}`),
    ),
  );
  const unwell = verdicts.find(({ state }) => state !== "passed");
  if (unwell) return unwell;
  return topics({ engine, brokers }, "--describe", "--under-replicated-partitions").then(
    (lagging) => (lagging.includes("Partition:") ? waiting("a partition's copies are not in sync") : passed),
    (error: Error) => waiting(error.message),
  );
}

/** Lets one broker go at a time, and only while every partition has all its copies. One failure ends all later turns. */
export function brokerTurns(brokers: readonly string[]): Turns {
  let queue = Promise.resolve();
  return (engine, retire) => {
    queue = queue.then(async () => {
      const verdict = await settle(() => whole(engine, brokers), withinSeconds, {
        patience: { seconds: 30, attempts: 3 },
      });
      if (verdict.state === "passed") return retire();
      throw new Error(
        `Kafka cannot spare a broker: ${verdict.reason}. The others were left running.\nMend that one first: "croft logs kafka" shows why, and "pulumi up --refresh" starts one that was stopped.`,
      );
    });
    return queue;
  };
}
