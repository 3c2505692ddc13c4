import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync } from "node:fs";
import { userInfo } from "node:os";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";
import { $ } from "zx";
import { ensurePackages } from "../../../lab/packages.ts";
import { scratchFolder } from "../../network/rig.ts";

/**
 * This machine as an ssh:// host. `engine` has the keys of `croft:docker`, and `connections` the time of each that was
 * made. `entrance` is what goes before a command to run it where the client is.
 */
export async function sshHost({
  shell = "bash",
  settings = [] as string[],
  entrance = [] as string[],
  env = process.env,
} = {}) {
  await ensurePackages({ sshd: "openssh-server", ssh: "openssh-client" });
  // As root, sshd needs this folder, which only its service creates.
  if (process.getuid?.() === 0) mkdirSync("/run/sshd", { recursive: true });
  const folder = scratchFolder();
  for (const key of ["host", "user"]) await $`ssh-keygen -q -t ed25519 -N "" -f ${folder}/${key}`;
  const [command, ...words] = [
    ...entrance,
    process.execPath,
    `${import.meta.dirname}/sshd.ts`,
    folder,
    shell,
    ...settings,
  ];
  const PATH = `${env.PATH}:/usr/sbin`;
  const server = spawn(command, words, { env: { ...env, PATH }, stdio: ["pipe", "pipe", "inherit"] });
  onTestFinished(() => void server.stdin.end());
  const lines = createInterface({ input: server.stdout });
  const [port] = await once(lines, "line");
  const connections: number[] = [];
  lines.on("line", () => connections.push(Date.now()));
  const trust = ["-o", "StrictHostKeyChecking=accept-new", "-o", `UserKnownHostsFile=${folder}/known`];
  const sshOptions = ["-F", "/dev/null", "-i", `${folder}/user`, ...trust];
  return { engine: { host: `ssh://${userInfo().username}@127.0.0.1:${port}`, sshOptions }, connections };
}
