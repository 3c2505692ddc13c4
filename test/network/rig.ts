import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { startEmulator } from "../../network/emulator/index.ts";
import { applySwitch, switchSchema } from "../../network/index.ts";

export const recipe = { servers: [{ interface: "Po1", address: "192.168.1.3" }], clients: [2, 6] };

export function scratchFolder(whenDone = onTestFinished) {
  const folder = mkdtempSync(join(tmpdir(), "croft-switch-"));
  whenDone(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** An emulator for one test, and the intent that reaches it. Concurrent tests pass their own `onTestFinished`. */
export async function rig(options = {}, keys = {}, whenDone = onTestFinished) {
  const emulator = await startEmulator({ username: "admin", password: "sesame", ...options });
  whenDone(() => emulator.stop());
  const input = {
    host: "127.0.0.1",
    port: emulator.port,
    username: "admin",
    password: "sesame",
    hostKey: emulator.fingerprint,
    upnp: recipe,
    ...keys,
  };
  const intent = switchSchema.parse(input);
  const backupDir = scratchFolder(whenDone);
  return {
    emulator,
    input,
    intent,
    backupDir,
    apply: (more = {}, changed = {}) =>
      applySwitch(switchSchema.parse({ ...input, ...changed }), { backupDir, ...more }),
    running: () => linesOf(emulator.runningConfig()),
    startup: () => linesOf(emulator.startupConfig()),
  };
}

/** A configuration without its size, its time stamps and its certificate, which is spelled another way once saved. */
export const linesOf = (text) =>
  text
    .split(/\r?\n/)
    .filter((line) => !/^(?:!|Building|Current|Using|$| certificate |\s+(?:[\dA-F]{8}\b|quit$))/.test(line));
