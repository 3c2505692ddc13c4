// croft's client with OpenSSH's server as its jump host, and with the agent, keys and known_hosts that OpenSSH makes.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { userInfo } from "node:os";
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { $, which } from "zx";
import { ensurePackages } from "../../../lab/packages.ts";
import { driftSwitch, switchSchema } from "../../../network/index.ts";
import { rig, scratchFolder } from "../../network/rig.ts";

const folder = scratchFolder(afterAll);
const run = $({ cwd: folder, quiet: true });
const publicKey = (name) => readFileSync(`${folder}/${name}.pub`, "utf8").trim();

beforeAll(async () => {
  await ensurePackages({ sshd: "openssh-server", "ssh-agent": "openssh-client" });
  // As root, sshd needs this folder, which only its service creates.
  if (process.getuid?.() === 0) mkdirSync("/run/sshd", { recursive: true });
  for (const type of ["ed25519", "rsa"]) await run`ssh-keygen -q -t ${type} -N "" -f host-${type}`;
  await run`ssh-keygen -q -t ed25519 -N phrase -f user-ed25519`;
  await run`ssh-keygen -q -t rsa -N "" -f user-rsa`;
  writeFileSync(`${folder}/authorized`, `${publicKey("user-ed25519")}\n${publicKey("user-rsa")}\n`);
});

afterEach(() => vi.unstubAllEnvs());

/** An sshd on loopback that runs no command, and forwards to this one port. */
async function jumpHost(target) {
  const settings = [
    `HostKey ${folder}/host-ed25519`,
    `HostKey ${folder}/host-rsa`,
    `AuthorizedKeysFile ${folder}/authorized`,
    "AuthenticationMethods publickey",
    "StrictModes no",
    "MaxSessions 0",
    `PermitOpen 127.0.0.1:${target}`,
  ];
  const words = ["-i", "-e", "-f", "/dev/null", ...settings.flatMap((setting) => ["-o", setting])];
  const server = createServer({ pauseOnConnect: true }, (socket) => {
    spawn(which.sync("sshd"), words, { stdio: [socket, socket, "ignore"] }).on("spawn", () => socket.destroy());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const { port } = server.address() as AddressInfo;
  const hostKey = (await run`ssh-keygen -l -f host-ed25519.pub`).stdout.split(" ")[1];
  return { host: "127.0.0.1", port, username: userInfo().username, hostKey, privateKeyFile: `${folder}/user-rsa` };
}

test("applies through the jump host with an encrypted key, and rolls back through it when the switch hangs up", async () => {
  const { emulator, apply, running, startup } = await rig({ faults: { dropAfter: "ip pim passive" } });
  const jump = { ...(await jumpHost(emulator.port)), privateKeyFile: `${folder}/user-ed25519`, passphrase: "phrase" };
  const before = running();
  await expect(apply({}, { jump })).rejects.toThrow(/connection was lost during "ip pim passive".*as it was before/);
  expect(running()).toEqual(before);
  emulator.inject();
  expect(await apply({}, { jump })).toMatchObject({ save: "saved" });
  expect(startup()).toContain(" ip pim passive");
});

test("logs in to both with the agent", async () => {
  const socket = `${folder}/agent`;
  const agent = spawn("ssh-agent", ["-D", "-a", socket]);
  onTestFinished(() => void agent.kill());
  await vi.waitUntil(() => existsSync(socket), { timeout: 30_000 });
  vi.stubEnv("SSH_AUTH_SOCK", socket);
  await run`SSH_AUTH_SOCK=${socket} ssh-add user-rsa`;
  const { emulator, apply } = await rig({ authorizedKeys: [publicKey("user-rsa")] }, { password: undefined });
  const jump = { ...(await jumpHost(emulator.port)), privateKeyFile: undefined };
  expect(await apply({}, { jump })).toMatchObject({ save: "saved" });
});

test("asks for the key that a hashed known_hosts holds, of the several that the server has", async () => {
  const { emulator, apply } = await rig();
  const jump = { ...(await jumpHost(emulator.port)), hostKey: undefined, knownHosts: `${folder}/known` };
  await run`ssh-keyscan -H -T 30 -t rsa -p ${jump.port} 127.0.0.1 > known`;
  expect(await apply({}, { jump })).toMatchObject({ save: "saved" });
});

test("says that it was the jump host that would not forward", async () => {
  const [permitted, other] = [await rig(), await rig()];
  const intent = switchSchema.parse({ ...other.input, jump: await jumpHost(permitted.emulator.port) });
  await expect(driftSwitch(intent)).rejects.toThrow(/The jump host 127.0.0.1 could not reach 127.0.0.1:\d+/);
});
