import { expect, test } from "vitest";
import { emulate, openTerminal } from "./terminal.ts";

const more = / --More-- $/;

test("prompts follow the mode, and configuration mode cuts a long hostname", async () => {
  const { greeting, type, press } = await openTerminal(await emulate({ quirks: ["long-hostname"] }));
  expect(greeting).toBe("\nbuilding-seven-core-switch-01#");
  expect(await type("conf t")).toMatch(/\nbuilding-seven-core-\(config\)#$/);
  expect(await type("int vl2")).toMatch(/\(config-if\)#$/);
  expect(await type("vlan 2")).toMatch(/\(config-vlan\)#$/);
  expect(await type("exit")).toMatch(/\(config\)#$/);
  expect(await press("\x1a")).toBe("^Z\nbuilding-seven-core-switch-01#");
  await expect(type("exit")).rejects.toThrow("closed");
});

test("enable asks for the secret without echo, three times, and does not log it", async () => {
  const emulator = await emulate({ enableSecret: "open sesame?", quirks: ["late-terminal-length"] });
  const { type } = await openTerminal(emulator);
  expect(await type("show running-config")).toContain("% Invalid input");
  expect(await type("terminal length 0")).toContain("% Invalid input");
  expect(await type("enable\na\nb\nc")).toBe("enable\nPassword: \nPassword: \nPassword: \n% Bad secrets\n\nSwitch>");
  expect(await type("en\nopen sesame?")).toBe("en\nPassword: \nSwitch#");
  expect(await type("terminal length 0")).toBe("terminal length 0\nSwitch#");
  await type("conf t\nusername bob secret hunter2\nend", /Switch#$/);
  expect(emulator.commands.slice(-4)).toEqual(["terminal length 0", "conf t", "username bob secret <removed>", "end"]);
});

test("the pager gives a page for space, a line for Enter, and stops for any other key", async () => {
  const { type, press } = await openTerminal(await emulate({ quirks: ["stuck-pager"] }));
  const lines = (text) => text.split("\n").length - 1;
  expect(await type("terminal length 0")).toContain("Command authorization failed");
  expect(lines(await type("show run", more))).toBe(24);
  expect(lines(await press(" ", more))).toBe(23);
  expect(lines(await press("\r\n", more))).toBe(1);
  expect(await press("q")).toBe(`${"\b".repeat(9)}        ${"\b".repeat(9)}\nSwitch#`);
});

test("? lists what can follow and keeps the line, Tab completes, and the up arrow recalls", async () => {
  const { type, press } = await openTerminal(await emulate());
  expect(await press("show ip pim ?", /pim $/)).toMatch(/\?\n {2}interface +An interface\n {2}neighbor .*\n {2}rp /);
  expect(await press("\x15show v?", /#show v$/)).toContain("\nversion  vlan\n");
  expect(await type("\bpriv\t")).toContain("privilege \nCurrent privilege level is 15");
  expect(await type("\x1b[A")).toContain("level is 15");
});

test("a line past the width echoes with $ and backspaces, and still runs whole", async () => {
  const emulator = await emulate({ quirks: ["narrow-terminal"] });
  const { type } = await openTerminal(emulator);
  const description = `description ${"abcdefghij".repeat(6)}`;
  await type("terminal width 511\nconf t\nint vl2", /if\)#$/);
  expect(await type(description)).toContain("\b\b$");
  expect(emulator.runningConfig()).toContain(` ${description}\n`);
});

test("the revert timer warns on the prompt's own line, then rolls back", async () => {
  const emulator = await emulate({ minuteMs: 20 });
  const before = emulator.runningConfig();
  const { type } = await openTerminal(emulator);
  const text = await type("configure terminal revert timer 2\nhostname core\nend", /Rollback Done/);
  expect(text).toContain("core#Rollback Confirmed Change: Rollback will begin in one minute.");
  expect(emulator.runningConfig()).toBe(before);
});

test("a save that is declined saves nothing", async () => {
  const emulator = await emulate({ quirks: ["save-confirm", "compressed-save", "slow-flash"], minuteMs: 12 });
  const { type, press } = await openTerminal(emulator);
  await emulator.configure("vlan 9");
  await type("wr", /Overwrite the previous NVRAM configuration\?\[confirm\]$/);
  await press("n");
  expect(emulator.startupConfig()).not.toContain("vlan 9");
  expect(await type("wr\n")).toMatch(
    /Building configuration...\nCompressed configuration from \d+ bytes to \d+ bytes\[OK\]/,
  );
  expect(emulator.startupConfig()).toContain("vlan 9");
});

test.each([
  ["parenthesis-hostname", "conf t", /\ncore\(lab\)\(config\)#$/],
  ["custom-prompt", "", /\nlab:Switch:tty1#$/],
  ["syslog", "show version\n", /\n\*\w{3} .*%LINK-3-UPDOWN.*Switch#\s+\*\w{3} .*%LINK-3-UPDOWN/s],
  ["unprivileged", "enable", /% Error in authentication\.\s+Switch>$/],
  ["command-authorization", "conf t\nvlan 9", /Command authorization failed/],
  ["no-dense-mode", "conf t\nint vl2\nip pim sparse-dense-mode", /% Invalid input/],
  ["save-unknown-question", "write memory", /Erase flash: before writing\? \[confirm\]$/],
])("the quirk %s", async (quirk, keys, expected) => {
  const { type } = await openTerminal(await emulate({ quirks: [quirk] }));
  expect(await type(`terminal length 0\n${keys}`, expected)).toMatch(expected);
});

test("a banner has lines that look like prompts", async () => {
  const { greeting } = await openTerminal(await emulate({ quirks: ["prompt-in-banner"] }), /Switch#$/);
  expect(greeting).toMatch(/\nRouter#\nSwitch>\n.*Switch#$/s);
});

test("echo can come in fragments, and output after a silence", async () => {
  const emulator = await emulate({ quirks: ["fragmented-echo", "long-silence"], minuteMs: 200 });
  const { type, chunks } = await openTerminal(emulator);
  await type("terminal length 0");
  expect(Math.max(...chunks.map((chunk) => chunk.length))).toBe(3);
  expect(await type("show running-config")).toBe(`show running-config\n${emulator.runningConfig()}\nSwitch#`);
});
