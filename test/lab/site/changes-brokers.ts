import { expect, vi } from "vitest";
import { addresses, docker, inLab, pulumiUp } from "../support/lab.ts";
import { flawless } from "./changes-flawless.ts";
import { underLoad } from "./changes-load.ts";

const engineTime = () => docker("info", "--format", "{{.SystemTime}}");

/** Replaces all three brokers of the lab's site. They have to go one at a time, and every upload has to reach Kafka. */
export async function expectBrokersReplacedInTurn() {
  const since = await engineTime();
  const format = "--format={{.Action}} {{.Actor.Attributes.name}}";
  // The engine remembers only its last few hundred events, so they are read as they come.
  const watch = inLab([
    "docker",
    "events",
    `--since=${since}`,
    "--filter=event=die",
    "--filter=event=health_status",
    format,
  ]);
  const load = await underLoad(() => pulumiUp("--replace", "**Container::kafka-*")).finally(() => watch.kill());
  expect(load).toEqual(flawless);

  const steps = (await watch).stdout.match(/^(die|health_status: healthy) croft-lab-kafka-\d$/gm) ?? [];
  const order = steps.filter((step) => step.startsWith("die")).map((step) => step.slice(4));
  expect(order.toSorted()).toEqual([1, 2, 3].map((n) => `croft-lab-kafka-${n}`));
  expect(steps).toEqual(order.flatMap((name) => [`die ${name}`, `health_status: healthy ${name}`]));

  const kcat = ["kcat", "-b", addresses().kafka, "-q", "-C", "-e", "-t", "pws_metrics", "-f", "%k %s\\n"];
  const delivered = async () => (await inLab(kcat)).lines().filter((line) => line.startsWith(`${load.station} `));
  await vi.waitFor(async () => expect(new Set(await delivered()).size).toBe(load.uploads.success), {
    timeout: 180_000,
    interval: 2000,
  });
}
