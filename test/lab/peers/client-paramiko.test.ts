// Group exchange, against paramiko's server. The emulator cannot offer it, since ssh2 has only the client's half.
import { spawn } from "node:child_process";
import { getDiffieHellman } from "node:crypto";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import ssh2 from "ssh2";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { ensurePackages } from "../../../lab/packages.ts";
import { connectionSchema, withSession } from "../../../network/index.ts";
import { keyFingerprint } from "../../../network/ssh/known-hosts.ts";
import { scratchFolder } from "../../network/rig.ts";
import { debianParamiko } from "./switch-programs.ts";

const script = fileURLToPath(new URL("client-paramiko.py", import.meta.url));
const folder = scratchFolder(afterAll);
const pair = ssh2.utils.generateKeyPairSync("rsa", { bits: 2048 });

beforeAll(async () => {
  await ensurePackages(debianParamiko);
  writeFileSync(`${folder}/key`, pair.private);
  writeFileSync(`${folder}/moduli`, `0 2 6 100 2047 2 ${getDiffieHellman("modp14").getPrime("hex")}\n`);
});

async function privilege(hash, legacyAlgorithms) {
  const words = [script, `diffie-hellman-group-exchange-${hash}`, `${folder}/key`, `${folder}/moduli`];
  const server = spawn("/usr/bin/python3", words, { stdio: ["ignore", "pipe", "inherit"] });
  onTestFinished(() => void server.kill());
  const [port] = await once(server.stdout, "data");
  const hostKey = keyFingerprint((ssh2.utils.parseKey(pair.public) as ssh2.ParsedKey).getPublicSSH());
  const login = { host: "127.0.0.1", port: Number(port), username: "admin", password: "sesame", hostKey };
  return withSession(connectionSchema.parse({ ...login, legacyAlgorithms }), (shell) => shell.privilege());
}

test("reaches a switch that offers only group exchange with SHA-256", async () => {
  expect(await privilege("sha256", false)).toBe(15);
});

test("advises legacyAlgorithms for one that offers it only with SHA-1, and that reaches it", async () => {
  await expect(privilege("sha1", false)).rejects.toThrow(/Set "legacyAlgorithms: true"/);
  expect(await privilege("sha1", true)).toBe(15);
});
