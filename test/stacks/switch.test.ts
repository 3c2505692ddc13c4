import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { startEmulator } from "../../network/emulator/index.ts";
import { intentLines, switchSchema } from "../../network/index.ts";
import { call } from "../../stacks/providers.ts";
import { splitIntent } from "../../stacks/switch/state.ts";

let emulator;
let printed;
let backups;

beforeEach(async () => {
  backups = mkdtempSync(join(tmpdir(), "croft-"));
  vi.stubEnv("XDG_STATE_HOME", backups);
  emulator = await startEmulator({ username: "admin", password: "opensesame" });
  printed = [];
  vi.spyOn(console, "log").mockImplementation((text) => printed.push(text));
});

afterEach(async () => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
  await emulator.stop();
  rmSync(backups, { recursive: true });
});

const provider = (method, ...args): Promise<any> => call("Switch", method, args as never[]);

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

test("a preview prints the IOS lines without a connection", async () => {
  await provider("check", {}, declare([2]));
  expect(printed.join()).toContain("  interface Vlan2\n   ip pim passive");
  expect(emulator.commands).toEqual([]);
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
  const { props, inputs } = await provider("read", "core", outs);
  expect(inputs.lines).toEqual(declared.lines.slice(0, -1));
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
