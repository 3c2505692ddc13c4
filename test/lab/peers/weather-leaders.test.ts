// Three real brokers, whose partitions change their leaders while the relay sends.
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, afterEach, beforeAll, expect, it } from "vitest";
import { $ } from "zx";
import { withAdmin } from "../../../services/weather/kafka/client.ts";
import { kafkaSettings } from "../../../services/weather/kafka/settings.ts";
import { Aside } from "../../../services/weather/relay/aside.ts";
import { Courier } from "../../../services/weather/relay/courier.ts";
import { kafkaSink } from "../../../services/weather/relay/kafka-sink.ts";
import { Outbox } from "../../../services/weather/relay/outbox.ts";
import { memoryLog, Rig, until } from "../../services/weather/rig.ts";
import { kcatRecords, startCluster } from "./weather-broker.ts";
import { steadyUploads } from "./weather-load.ts";

const [shared, rig] = [new Rig(), new Rig()];
const patienceMs = 240_000;
let nodes;
let brokers;
beforeAll(async () => {
  nodes = await startCluster(shared);
  brokers = nodes.map(({ plain }) => plain);
});
afterEach(rig.clear);
afterAll(shared.clear);

/** As kcat sees them. */
async function partitions(topic) {
  await sleep(100);
  const listing = await $({ quiet: true, nothrow: true })`kcat -L -J -b ${brokers.join()} -t ${topic}`;
  return listing.ok ? JSON.parse(listing.stdout).topics[0].partitions.sort((a, b) => a.partition - b.partition) : [];
}

const ids = (members) =>
  members
    .map(({ id }) => id)
    .sort()
    .join();

/** `layout` has each partition's brokers. */
function inPlace(topic, layout) {
  const isSettled = ({ leader, replicas, isrs }, index) =>
    leader > 0 && [replicas, isrs].every((members) => ids(members) === layout[index].toSorted().join());
  const allSettled = async () => (await partitions(topic)).filter(isSettled).length === layout.length;
  return until(`${topic} to be on ${JSON.stringify(layout)}`, allSettled, patienceMs);
}

const assignment = (layout) => layout.map((replicas, partition) => ({ partition, replicas }));

/** The controller may be changing, so a request is repeated until one is taken. */
async function administer(work) {
  let failure;
  const taken = () =>
    withAdmin({ brokers }, work).then(
      () => true,
      (error) => {
        failure = error;
        return sleep(300);
      },
    );
  await until("the controller", taken, patienceMs).catch((error) => Promise.reject(failure ?? error));
}

async function create(topic, layout) {
  const topics = [{ topic, replicaAssignment: assignment(layout) }];
  await administer((admin) => admin.createTopics({ waitForLeaders: false, topics }));
  await inPlace(topic, layout);
}

async function move(topic, layout) {
  const topics = [{ topic, partitionAssignment: assignment(layout) }];
  await administer((admin) => admin.alterPartitionReassignments({ topics }));
  await inPlace(topic, layout);
}

it("delivers all of a batch when a partition has moved to a broker that takes another part of it", async () => {
  await create("moved", [[1], [2], [3]]);
  const [{ log }, folder] = [memoryLog(), rig.folder()];
  const outbox = new Outbox({ file: `${folder}/outbox.db`, limitBytes: 2 ** 30, sinks: ["kafka"], log });
  const aside = new Aside(`${folder}/aside.db`, log);
  const courier = new Courier(kafkaSink(kafkaSettings.parse({ brokers, topic: "moved" })), outbox, aside, log);
  rig.defer(() => courier.stop().then(() => [outbox.close(), aside.close()]));
  async function sendAsOneBatch(numbers) {
    const readings = ["KXX1", "KXX2", "KXX3"].flatMap((station) => numbers.map((n) => ({ station, n })));
    await Promise.all(readings.map((reading) => outbox.add(reading)));
    await until("the outbox to empty", () => outbox.backlog("kafka") === 0, patienceMs);
  }

  await sendAsOneBatch([0]);
  await move("moved", [[1], [2], [1]]);
  await sendAsOneBatch([1, 2, 3]);

  const records = await kcatRecords(brokers.join(), "moved");
  const arrived = new Set(records.map(({ partition, station, n }) => `${partition} ${station} ${n}`));
  const sent = ["0 KXX2", "1 KXX3", "2 KXX1"].flatMap((place) => [0, 1, 2, 3].map((n) => `${place} ${n}`));
  expect([...arrived].sort()).toEqual(sent);
});

it("starts and delivers while another topic has a partition with no leader", async () => {
  await create("foreign", [[3]]);
  await nodes[2].stop();
  rig.defer(nodes[2].start);
  await until("the leader to go", async () => (await partitions("foreign"))[0]?.leader === -1, patienceMs);

  const relay = await rig.relay({ kafka: { brokers, topic: "beside" } });
  await relay.upload("ID=a&tempf=50");
  await until("a delivery", async () => (await relay.status()).sinks[0].delivered, patienceMs);
  expect(await kcatRecords(brokers.join(), "beside")).toMatchObject([{ values: { tempf: 50 } }]);
});

it("loses none of 10,000 uploads while leaders are moved and each broker is killed in turn", async () => {
  // Each turn takes one of its two brokers from every partition.
  const layout = (turn) => [0, 1, 2, 3, 4, 5].map((partition) => [0, 1].map((n) => ((partition + turn + n) % 3) + 1));
  await create("stormy", layout(0));
  const relay = await rig.relay({ kafka: { brokers, topic: "stormy" } });
  const load = steadyUploads(rig, relay, 30);

  for (const [index, node] of nodes.entries()) {
    for (const turn of [2 * index + 1, 2 * index + 2]) {
      await load.more(800);
      await move("stormy", layout(turn));
    }
    await load.more(800);
    await node.stop();
    await load.more(800);
    await node.start();
    await inPlace("stormy", layout(2 * index + 2));
  }
  await load.more(400);
  const acknowledged = await load.stop();
  await until("the outbox to empty", async () => (await relay.status()).sinks[0].backlog === 0, patienceMs);

  const records = await kcatRecords(brokers.join(), "stormy");
  expect(load.firstCopies(records)).toEqual(acknowledged);
  expect(Object.values(acknowledged).flat().length).toBeGreaterThanOrEqual(10_000);
  expect(new Set(records.map(({ partition }) => partition)).size).toBe(6);
  const [{ failures, setAside }] = (await relay.status()).sinks;
  expect([failures >= 3, setAside]).toEqual([true, 0]);
});
