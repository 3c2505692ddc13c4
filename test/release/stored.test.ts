import { copyFileSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { readLab } from "../../lab/home.ts";
import { startEmulator } from "../../network/emulator/index.ts";
import { applySwitch, parseRecord, parseSavedState, restoreSwitch, switchSchema } from "../../network/index.ts";
import { Marks } from "../../services/weather/bridge/marks.ts";
import { checkReading } from "../../services/weather/reading/schema.ts";
import { readSavedUpload } from "../../services/weather/upload/saved.ts";
import { checkout, croft } from "../support/croft.ts";
import { scratch } from "../support/scratch.ts";
import { envelope, serve } from "./surface.ts";

const fixture = (name) => join(import.meta.dirname, "fixtures/0.1.0", name);
const parsed = (name) => JSON.parse(readFileSync(fixture(name), "utf8"));
const timeout = 120_000;

function copied(...names) {
  const data = scratch();
  onTestFinished(data[Symbol.dispose]);
  for (const name of names) copyFileSync(fixture(name), join(data.folder, name));
  return data.folder;
}

afterEach(() => void vi.unstubAllEnvs());

test("the readings in an outbox of 0.1.0 are delivered, to a hub that still has its history", { timeout }, async () => {
  const folder = copied("outbox.db", "board.db", "history.db");
  const stores = { listen: "127.0.0.1:0", dataDir: folder };
  await using hub = await serve(checkout, "dweet", folder, stores);
  await using relay = await serve(checkout, "relay", folder, { ...stores, dweet: { hub: hub.url, ...envelope } });
  await relay.until(async () => (await relay.json("/status.json")).sinks[0].backlog === 0);

  const env = { ...process.env, CROFT_TAIL_PASSWORD: envelope.password, CROFT_TAIL_SALT: envelope.salt };
  const tail = await croft(["weather", "tail", "--hub", hub.url, "--until-end", "--json"], { env });
  expect(tail.lines().map((line) => JSON.parse(line).values.windspeedmph)).toEqual([1, 2, 3]);
  expect((await relay.json("/status.json")).stations).toMatchObject([{ name: "shed", values: { windspeedmph: 3 } }]);
  // The one point of its plot is now in the history.
  expect(await (await fetch(`${relay.url}/history.csv`)).text()).toMatch(
    /\r\nshed,[^,]+,\d+,1,,10,10,10,80,80,80,1\.34,/,
  );
  expect((await hub.json("/get/dweets/for/gate")).with.map(({ content }) => Number(content.opened))).toEqual([2, 1]);
});

test("the bridge keeps its place", () => {
  const marks = new Marks(join(copied("marks.db"), "marks.db"));
  onTestFinished(() => marks.close());
  expect(marks.get("gate")).toEqual({ fingerprint: "f1", transaction: "t1" });
});

test("a reading is read whole", () => {
  expect(checkReading(parsed("reading.json"))).toEqual(parsed("reading.json"));
});

test.each([
  "PASSKEY=AB&tempf=50&soilmoisture1=30&leak_ch1=1&wh65batt=0",
  "wsid=shed&wspw=pw&t1tem=10&t234c1tem=20",
  "id=020000000001&mt=tower&sensor=22&tempf=70",
])("a consumer that checks readings by the schema of 0.1.0 takes that of %s", (upload) => {
  const schema = z.fromJSONSchema(parsed("reading.schema.json"));
  const reading = readSavedUpload(upload, Date.now(), "m/s");
  expect([reading, { ...reading, protocol: "wslink" }].map((each) => schema.safeParse(each).success)).toEqual([
    true,
    false,
  ]);
});

test("lab.json is read whole", () => {
  const folder = copied();
  mkdirSync(join(folder, "lab"));
  copyFileSync(fixture("lab.json"), join(folder, "lab", "lab.json"));
  vi.stubEnv("CROFT_STATE", folder);
  expect(readLab()).toMatchObject({ secrets: parsed("lab.json").secrets });
});

test("a switch's record still means no change, and still leads back to its backup", { timeout }, async () => {
  const { intent, commands, record } = parsed("switch.json");
  const backup = readFileSync(fixture("backup.cfg"), "utf8");
  const login = { username: "admin", password: "opensesame" };
  const emulator = await startEmulator({ ...login, config: backup });
  onTestFinished(() => emulator.stop());
  await emulator.configure(...commands);
  const place = { host: "127.0.0.1", port: emulator.port, hostKey: emulator.fingerprint };
  const whole = switchSchema.parse({ ...login, ...place, ...intent });
  const backupDir = copied();

  const taken = await applySwitch(whole, { record: parseRecord(record), backupDir });
  expect(taken.commands).toEqual([]);
  await restoreSwitch(whole, taken.record, { backupDir });
  expect(parseSavedState(emulator.runningConfig()).running.stanzas).toEqual(parseSavedState(backup).running.stanzas);
  expect(await emulator.run("show vlan brief")).not.toContain("Guests");
});
