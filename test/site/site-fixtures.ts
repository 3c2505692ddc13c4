import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { which } from "zx";
import { startEmulator } from "../../network/emulator/index.ts";
import { checkout, croft } from "../support/croft.ts";

export const password = "pa55 'w$rd";

export const recipe = [
  "ip multicast-routing distributed",
  ...["interface Port-channel1", "ip pim sparse-dense-mode"],
  ...["interface Vlan2", "ip pim passive", "interface Vlan6", "ip pim passive"],
];

export async function emulatedSwitch(options = {}) {
  const emulator = await startEmulator({ username: "admin", password, ...options });
  onTestFinished(() => emulator.stop());
  const login = { host: "127.0.0.1", port: emulator.port, username: "admin", hostKey: emulator.fingerprint };
  return { emulator, login: { ...login, password: { env: "SWITCH_PASSWORD" } } };
}

/** A folder with these files, on a machine that has Node and bash, and neither Pulumi nor Docker unless `programs` has. */
export function workplace(files = {}, programs = {}) {
  const home = mkdtempSync(join(tmpdir(), "croft-site-"));
  onTestFinished(() => rmSync(home, { recursive: true, force: true }));
  const folder = join(home, "my site");
  const write = (path, text, mode = 0o644) => {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text, { mode });
  };
  for (const path of [join(folder, "node_modules"), join(home, "bin")]) mkdirSync(path, { recursive: true });
  symlinkSync(checkout, join(folder, "node_modules", "croft"));
  symlinkSync(which.sync("bash"), join(home, "bin", "bash"));
  if (!("node" in programs)) symlinkSync(process.execPath, join(home, "bin", "node"));
  for (const [name, script] of Object.entries(programs)) write(`../bin/${name}`, `#!/bin/sh\n${script}\n`, 0o755);
  for (const [path, text] of Object.entries(files)) write(path, text);

  const env = { PATH: join(home, "bin"), HOME: home, SWITCH_PASSWORD: password };
  return { folder, write, env, run: (...args) => croft(args, { cwd: folder, env }) };
}
