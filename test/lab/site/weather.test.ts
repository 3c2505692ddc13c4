import { randomUUID } from "node:crypto";
import { createInterface } from "node:readline";
import { beforeAll, expect, it, vi } from "vitest";
import { ensurePackages } from "../../../lab/packages.ts";
import { parseEndpoint } from "../../../services/runtime/settings.ts";
import { until } from "../../services/weather/rig.ts";
import { addresses, docker, ensureLab, inLab, secure, withStack, withWundergroundFault } from "../support/lab.ts";
import { expectBrokersReplacedInTurn } from "./changes-brokers.ts";

beforeAll(async () => {
  await ensurePackages({ kcat: "kcat" });
  await ensureLab();
});

// Two of these tests deploy the site twice, which takes minutes on a busy machine.
vi.setConfig({ testTimeout: 1_200_000 });

const patienceMs = 180_000;
const container = (part) => `croft-lab-${part}`;
const kill = (part) => docker("kill", "--signal", "KILL", container(part));
const start = (part) => docker("start", container(part));

async function crash(part) {
  await kill(part);
  await start(part);
}

async function relaySinks() {
  const { stdout } = await inLab([
    "node",
    "-e",
    `fetch("http://${addresses().relay}/status.json").then((reply) => reply.text()).then(console.log)`,
  ]);
  return Object.fromEntries(JSON.parse(stdout).sinks.map((sink) => [sink.name, sink]));
}

/** Uploads all through `faults`, and until 10,000 are acknowledged. `faults` gets a way to wait for more of them. */
async function uploadThrough(faults) {
  const prefix = randomUUID().slice(0, 8);
  const stations = inLab([
    "node",
    `${import.meta.dirname}/weather-stations.ts`,
    `${parseEndpoint(addresses().relay).port}`,
    prefix,
  ]);
  const acknowledged = [];
  createInterface(stations.stdout).on("line", (line) => acknowledged.push(line));
  const reach = (count) => until(`${count} uploads`, () => acknowledged.length >= count, patienceMs);
  try {
    await withWundergroundFault("hang", async () => {
      await faults((count) => reach(acknowledged.length + count));
      await reach(10_000);
      expect((await relaySinks()).wunderground.backlog).toBeGreaterThan(0);
    });
  } finally {
    stations.stdin.end();
    await stations;
  }
  return acknowledged;
}

/** Reads the topic with kcat, drops repeats by id as a consumer would, and compares each station's readings. */
async function expectInKafka(acknowledged) {
  const wanted = new Set(acknowledged);
  const byStation = (lines) => Object.groupBy(lines, (line) => line.split(" ")[0]);
  let arrived = [];
  const allThere = async () => {
    const { stdout } = await inLab(["kcat", "-b", addresses().kafka, "-t", "pws_metrics", "-C", "-e", "-q"], {
      timeout: "30s",
    });
    const readings = stdout
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line));
    const distinct = new Map(readings.map(({ id, station, extra }) => [id, `${station} ${extra.n}`]));
    arrived = [...distinct.values()].filter((line) => wanted.has(line));
    return arrived.length >= wanted.size;
  };
  await until("every reading", allThere, patienceMs).catch(() => {});
  expect(arrived.length).toBe(acknowledged.length);
  expect(byStation(arrived)).toEqual(byStation(acknowledged));
}

/** The relay is killed with readings in flight, and again with a backlog while Kafka is stopped. */
async function relayAndKafkaFail(more) {
  await more(1000);
  await crash("relay");
  await more(1000);
  await docker("stop", container("kafka"));
  try {
    await more(1000);
    await crash("relay");
    await more(1000);
  } finally {
    await start("kafka");
  }
  await more(1000);
}

it("the direct route loses none of 10,000 uploads while the relay is killed, Kafka stops and Weather Underground hangs", async () => {
  await expectInKafka(await uploadThrough(relayAndKafkaFail));
});

it("nor does the dweet route, with the hub and the bridge killed too", async () => {
  const dweet = { password: await secure("a lab password"), salt: await secure("a lab salt") };
  await withStack({ "croft:dweet": {}, "croft:bridge": { dweet }, "croft:relay.dweet": dweet }, async () => {
    expect(Object.keys(await relaySinks())).toEqual(["dweet", "wunderground"]);
    const acknowledged = await uploadThrough(async (more) => {
      for (const part of ["dweet", "bridge"]) {
        await more(1000);
        await kill(part);
        await more(500);
        await start(part);
      }
      await relayAndKafkaFail(more);
      await crash("bridge");
    });
    await expectInKafka(acknowledged);
  });
});

it("nor do three brokers, which are replaced one at a time, and one of which is then killed and stays down", async () => {
  await withStack({ "croft:kafka.brokers": 3 }, async () => {
    await expectBrokersReplacedInTurn();
    const acknowledged = await uploadThrough(async (more) => {
      await more(2000);
      await kill("kafka-2");
      await more(3000);
      await crash("relay");
      await more(1000);
    });
    await expectInKafka(acknowledged);
    expect(await docker("inspect", "--format", "{{.State.Running}}", container("kafka-2"))).toBe("false");
  });
});
