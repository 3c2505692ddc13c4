import { statSync, writeFileSync } from "node:fs";
import { DatabaseSync } from "node:sqlite";
import fc from "fast-check";
import { afterEach, expect, it } from "vitest";
import { Aside } from "../../../services/weather/relay/aside.ts";
import { Courier } from "../../../services/weather/relay/courier.ts";
import { Outbox } from "../../../services/weather/relay/outbox.ts";
import { Unacceptable } from "../../../services/weather/unacceptable.ts";
import { memoryLog, Rig, until } from "./rig.ts";

const rig = new Rig();
afterEach(rig.clear);

const { log } = memoryLog();
const newFile = () => `${rig.folder()}/outbox.db`;
const open = (file, sinks, limitBytes = 2 ** 30) => new Outbox({ file, sinks, limitBytes, log });
function newAside() {
  const aside = new Aside(`${rig.folder()}/aside.db`, log);
  rig.defer(() => aside.close());
  return aside;
}
const fill = (outbox, numbers, note = "") => Promise.all(numbers.map((n) => outbox.add({ station: "a", n, note })));
const numbersOf = (entries) => entries.map(({ json }) => JSON.parse(json).n);
const waiting = (outbox, sink) => numbersOf(outbox.next(sink, 1e6, 1e9));
const range = (length, from = 0) => Array.from({ length }, (_, index) => from + index);

it("gives each sink just what it lacks, over any run of uploads, deliveries and restarts", async () => {
  const steps = fc.array(fc.tuple(fc.constantFrom("add", "x", "y", "restart"), fc.integer({ min: 1, max: 4 })), {
    minLength: 8,
  });
  await fc.assert(
    fc.asyncProperty(steps, async (run) => {
      const file = newFile();
      let outbox = open(file, ["x", "y"]);
      const lacks = { x: [], y: [] };
      let next = 0;
      for (const [step, count] of run) {
        if (step === "add") {
          await fill(outbox, range(count, next));
          for (const queue of Object.values(lacks)) queue.push(...range(count, next));
          next += count;
        } else if (step === "restart") {
          outbox.close();
          outbox = open(file, ["x", "y"]);
        } else if (lacks[step].splice(0, count).length > 0)
          outbox.delivered(step, outbox.next(step, count, 1e9).at(-1));
        expect({ x: waiting(outbox, "x"), y: waiting(outbox, "y") }).toEqual(lacks);
        expect(outbox.backlog("x")).toBe(lacks.x.length);
      }
      outbox.close();
    }),
    { numRuns: 20 },
  );
});

it("hands the backlog to a sink that replaces another", async () => {
  const file = newFile();
  const before = open(file, ["kafka"]);
  await fill(before, [1, 2, 3]);
  before.delivered("kafka", before.next("kafka", 1, 1e9)[0]);
  before.close();
  const after = open(file, ["dweet"]);
  expect(waiting(after, "dweet")).toEqual([2, 3]);
  after.close();
});

it("keeps the newest readings when no sink waits for them", async () => {
  const file = newFile();
  const outbox = open(file, [], 200_000);
  for (const n of range(60)) await fill(outbox, [n], "x".repeat(10_000));
  outbox.close();
  const later = open(file, ["kafka"]);
  const kept = waiting(later, "kafka");
  expect(kept).toEqual(range(kept.length, 60 - kept.length));
  expect(kept.length).toBeGreaterThan(10);
  expect(kept.length).toBeLessThan(25);
  later.close();
});

it("lets a sink go on while another hangs, and gives the disk back when both are done", async () => {
  const file = newFile();
  const outbox = open(file, ["quick", "stuck"]);
  rig.defer(() => outbox.close());
  const got = { quick: [], stuck: [] };
  const release = Promise.withResolvers();
  for (const name of ["quick", "stuck"]) {
    let calls = 0;
    const deliver = async (entries) => {
      if (name === "stuck") await release.promise;
      if (++calls === 2) throw new Error("a passing fault");
      got[name].push(...numbersOf(entries));
      return entries.length;
    };
    const courier = new Courier(
      { name, batch: { readings: 70, bytes: 1e9 }, deliver, close() {} },
      outbox,
      newAside(),
      log,
    );
    rig.defer(() => courier.stop());
  }
  await fill(outbox, range(500), "x".repeat(10_000));
  await until("the quick sink", () => outbox.backlog("quick") === 0);
  expect(got).toEqual({ quick: range(500), stuck: [] });
  expect(statSync(file).size).toBeGreaterThan(4e6);
  release.resolve();
  await until("the file to shrink", () => statSync(file).size < 1e6);
  expect(got.stuck).toEqual(range(500));
});

it("delivers in order all that a sink can take, and sets aside just the rest, whatever batches it refuses", async () => {
  const faults = fc.tuple(fc.integer({ min: 1, max: 40 }), fc.uniqueArray(fc.nat(39), { maxLength: 4 }));
  await fc.assert(
    fc.asyncProperty(faults, async ([most, bad]) => {
      const [outbox, aside, got] = [open(newFile(), ["x"]), newAside(), []];
      await fill(outbox, range(40));
      const deliver = async (entries) => {
        if (entries.length > most || numbersOf(entries).some((n) => bad.includes(n))) throw new Unacceptable("no");
        return got.push(...numbersOf(entries)) && entries.length;
      };
      const courier = new Courier(
        { name: "x", batch: { readings: 100, bytes: 1e9 }, deliver, close() {} },
        outbox,
        aside,
        log,
      );
      await until("the backlog to go", () => outbox.backlog("x") === 0);
      await courier.stop();
      outbox.close();
      expect(got).toEqual(range(40).filter((n) => !bad.includes(n)));
      expect([...aside.lines()].map((line) => JSON.parse(line).reading.n)).toEqual(bad.toSorted((a, b) => a - b));
    }),
    { numRuns: 8 },
  );
});

it("refuses a file that is in use, newer or damaged, and names the fix", () => {
  const file = newFile();
  const first = open(file, []);
  expect(() => open(file, [])).toThrow(/Another process has it open.*--data-dir/);
  first.close();
  const raw = new DatabaseSync(file);
  raw.exec("PRAGMA user_version = 2");
  raw.close();
  expect(() => open(file, [])).toThrow(/has format 2.*Upgrade croft/);
  writeFileSync(file, "not a database, though long enough to be taken for one".repeat(20));
  expect(() => open(file, [])).toThrow(/It is damaged/);
});
