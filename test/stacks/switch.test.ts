import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { startEmulator } from "../../network/emulator/index.ts";
import { intentLines, switchSchema } from "../../network/index.ts";
import { call } from "../../stacks/providers.ts";
import { run } from "../../stacks/switch/provider.ts";
import { splitIntent } from "../../stacks/switch/state.ts";

let emulator;
let printed;
let backups;

beforeEach(async () => {
  backups = mkdtempSync(join(tmpdir(), "croft-"));
  vi.stubEnv("XDG_STATE_HOME", backups);
  emulator = await startEmulator({ username: "admin", password: "opensesame" });
  printed = [];
  run.preview = false;
  vi.spyOn(console, "log").mockImplementation((text) => printed.push(text));
});

afterEach(async () => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
  await emulator.stop();
  rmSync(backups, { recursive: true });
});

/** Each change is made as by a `pulumi` of its own. */
function provider(method, ...args): Promise<any> {
  run.created.length = 0;
  if (method !== "diff") run.preview = false;
  return call("Switch", method, args as never[]);
}

function declare(clients, more = {}) {
  const intent = switchSchema.parse({
    host: "127.0.0.1",
    port: emulator.port,
    hostKey: emulator.fingerprint,
    username: "admin",
    password: "opensesame",
    upnp: { servers: [{ interface: "po1" }], clients },
    ...more,
  });
  return { name: "core", stack: "test", ...splitIntent(intent), lines: intentLines(intent) };
}

const failure = (call) => call.then(expect.unreachable, (error) => error);

/** What a preview prints, with the calls that the engine makes. */
async function preview(declared, stored?) {
  printed.length = 0;
  const { inputs } = await provider("check", stored ?? {}, { ...declared, preview: true });
  if (stored) await provider("diff", "core", stored, inputs);
  return printed.splice(0);
}

test("a preview prints the commands and warnings that the up then acts on, and only reads", async () => {
  const { outs } = await provider("create", declare([2, 6]));
  const count = emulator.commands.length;
  const [commands, ...warnings] = await preview(declare([2]), outs);
  expect(emulator.commands.slice(count).filter((line) => !/^(?:show|terminal|!)/.test(line))).toEqual([]);
  expect(commands).toBe("core: croft will enter\n  interface Vlan6\n   no ip pim passive");
  expect(warnings).toEqual([expect.stringContaining("Vlan6 sends no IGMP queries")]);
  await provider("update", "core", outs, declare([2]));
  expect(printed).toEqual([...warnings, commands.replace("croft will enter", "entered")]);
});

test("a preview fails on a plan that is refused, and goes on without a switch that is out of reach", async () => {
  await expect(preview(declare([9]))).rejects.toThrow(/^core: Vlan9 /);
  expect((await preview(declare([2], { password: "wrong" }))).join()).toMatch(/refused admin.*lacks its commands/);
});

test("an apply that fails part of the way hands over a record, with which a delete restores the switch", async () => {
  await emulator.configure("no archive", "do write memory");
  const original = emulator.runningConfig();
  emulator.inject({ dropAfter: "ip pim passive", refuseLogins: 1 });
  const { id, properties } = await failure(provider("create", declare([2, 6])));
  expect([id, emulator.runningConfig()]).toEqual(["core", expect.stringContaining("ip pim passive")]);
  emulator.inject();
  expect(await provider("diff", "core", properties, declare([2, 6]))).toEqual({ changes: true });
  await provider("delete", "core", properties);
  expect(emulator.runningConfig()).toBe(original);
});

test("a failed save fails the up or the destroy, and the next one saves, even a line's removal", async () => {
  const first = await provider("create", declare([2, 6]));
  emulator.inject({ busyNvram: 1 });
  const { message, properties } = await failure(provider("update", "core", first.outs, declare([2])));
  expect(message).toContain("not saved");
  const { outs } = await provider("update", "core", properties, declare([2]));
  expect(emulator.startupConfig().match(/ip pim passive/g)).toHaveLength(1);

  emulator.inject({ busyNvram: 1 });
  await expect(provider("delete", "core", outs)).rejects.toThrow("not saved");
  await provider("delete", "core", outs);
  expect(emulator.startupConfig()).not.toContain("ip pim");
});

test("a rename with no alias, as in a user's own program, undoes nothing", async () => {
  const { outs } = await provider("create", declare([2]));
  run.created.length = 0;
  const applied = emulator.runningConfig();
  await call("Switch", "create", [{ ...declare([2]), name: "den" }] as never[]);
  await call("Switch", "delete", ["core", outs] as never[]);
  expect([emulator.runningConfig(), printed.at(-1)]).toEqual([applied, expect.stringContaining("same device")]);
});

test("a state from the first release, which has no text, is no change", async () => {
  const { text: _, ...released } = declare([2]);
  const stored = { ...released, record: { format: 1, changes: [] }, drift: [], verdicts: {} };
  expect(await provider("diff", "core", stored, JSON.parse(JSON.stringify(declare([2]))))).toEqual({ changes: false });
});

test("an up says what it entered, which on an adopted switch is nothing", async () => {
  await provider("create", declare([2]));
  expect(printed.splice(0).join()).toMatch(/core: entered\n.*interface Vlan2\n {3}ip pim passive/s);
  await provider("create", declare([2]));
  expect(printed).toEqual(["core: the switch has every line already, so none was entered"]);
});

test("only the login, which is encrypted whole, holds a password", async () => {
  const { outs } = await provider("create", declare([2]));
  expect(outs.login.password).toBe("opensesame");
  expect(JSON.stringify({ ...outs, login: null })).not.toMatch(/opensesame|hostname|secret/);
});

test("a refresh finds a lost line, and an update puts it back", async () => {
  const declared = declare([2, 6]);
  const { outs } = await provider("create", declared);
  const applied = emulator.runningConfig();
  expect(await provider("diff", "core", (await provider("read", "core", outs)).props, declared)).toEqual({
    changes: false,
  });

  await emulator.configure("interface Vlan6", "no ip pim passive");
  const { props } = await provider("read", "core", outs);
  expect(props.drift).toContainEqual({ where: "interface Vlan6", expected: "ip pim passive", actual: null });
  expect(await provider("diff", "core", props, declared)).toEqual({ changes: true });

  expect((await provider("update", "core", props, declared)).outs.drift).toEqual([]);
  expect(emulator.runningConfig()).toBe(applied);
});

test("a VLAN that leaves the intent loses its line, and a delete restores the rest", async () => {
  await emulator.configure("interface Vlan2", "ip pim dense-mode");
  const original = emulator.runningConfig();
  const first = await provider("create", declare([2, 6]));
  const second = await provider("update", "core", first.outs, declare([2]));
  expect(emulator.runningConfig().match(/ip pim passive/g)).toHaveLength(1);
  await provider("delete", "core", second.outs);
  expect(emulator.runningConfig()).toBe(original);
});

test("a new password is a change, a new address with the same key a move, and another switch a replacement", async () => {
  const stored = { ...declare([2]), drift: [] };
  const hostKey = `SHA256:${"A".repeat(43)}`;
  expect(await provider("diff", "core", stored, declare([2], { password: "new" }))).toEqual({ changes: true });
  expect(await provider("diff", "core", stored, declare([2], { host: "127.0.0.2" }))).toEqual({ changes: true });
  expect(await provider("diff", "core", stored, declare([2], { host: "127.0.0.2", hostKey }))).toMatchObject({
    replaces: ["login"],
    deleteBeforeReplace: true,
  });
});

test("an intent that cannot work is refused with the switch untouched", async () => {
  const original = emulator.runningConfig();
  await expect(provider("create", declare([2, 9]))).rejects.toThrow(/^core: Vlan9 /);
  expect(emulator.runningConfig()).toBe(original);
});
