import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect } from "vitest";
import { readLab } from "../../../lab/home.ts";
import { ensurePackages } from "../../../lab/packages.ts";
import { inLab } from "./lab.ts";

/** Types at the lab's switch as a person would, with OpenSSH. Resolves to what the switch printed. */
export async function typeAtSwitch(...lines) {
  await ensurePackages({ ssh: "openssh-client" });
  const folder = mkdtempSync(join(tmpdir(), "croft-ssh-"));
  try {
    writeFileSync(join(folder, "askpass"), '#!/bin/sh\necho "$LAB_SWITCH_PASSWORD"\n', { mode: 0o755 });
    const options = "-tt -F /dev/null -o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null".split(" ");
    const { stdout } = await inLab(["ssh", ...options, "-p", `${readLab()?.switchPort}`, "admin@127.0.0.1"], {
      input: ["terminal length 0", ...lines, "exit", ""].join("\n"),
      env: { SSH_ASKPASS: join(folder, "askpass"), SSH_ASKPASS_REQUIRE: "force" },
    });
    expect(stdout).toContain("#exit");
    expect(stdout).not.toMatch(/^%/m);
    return stdout.replaceAll("\r", "");
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Less the lines that tell when it last changed. */
export async function runningConfig() {
  const [config] = /^version .*^end$/ms.exec(await typeAtSwitch("show running-config")) ?? [];
  expect(config).toContain("interface Vlan2");
  return config;
}
