// croft's client against an imitation of IOS that others wrote, on another SSH library.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import ssh2 from "ssh2";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { driftSwitch, switchFacts, switchSchema, withSession } from "../../../network/index.ts";
import { keyFingerprint } from "../../../network/ssh/known-hosts.ts";
import { recipe, scratchFolder } from "../../network/rig.ts";
import { pythonWith } from "../../support/python.ts";

const script = fileURLToPath(new URL("client-fakenos.py", import.meta.url));
const keyFile = `${scratchFolder(afterAll)}/key`;
let intent;

beforeAll(async () => {
  const pair = ssh2.utils.generateKeyPairSync("rsa", { bits: 2048 });
  writeFileSync(keyFile, pair.private);
  const fakenos = spawn(await pythonWith("fakenos==1.2.1"), [script, keyFile], { stdio: ["pipe", "pipe", "inherit"] });
  const [port] = await once(fakenos.stdout, "data");
  intent = switchSchema.parse({
    host: "127.0.0.1",
    port: Number(port),
    username: "admin",
    password: "sesame",
    enableSecret: "never asked for",
    hostKey: keyFingerprint((ssh2.utils.parseKey(pair.public) as ssh2.ParsedKey).getPublicSSH()),
    upnp: recipe,
  });
  await vi.waitFor(() => withSession(intent, async () => {}), { timeout: 30_000 });
  return () => void fakenos.kill();
});

test("runs commands, and gets their output alone", () =>
  withSession(intent, async (session) => {
    expect(await session.run("show clock")).toMatch(/^\*\d\d:\d\d:\d\d\.000 .* \d{4}\n$/);
    await expect(session.run("show nonsense")).rejects.toMatchObject({ name: "CommandRejected" });
    expect(await session.run("show running-config")).toMatch(/^hostname fake$.*^end\n/ms);
  }));

test("reads the version", async () => {
  expect(await switchFacts(intent)).toMatchObject({ release: "17.03.01a" });
});

test("finds drift", async () => {
  const { drift } = await driftSwitch(intent);
  expect(drift).toContainEqual({ where: "interface Vlan2", expected: "ip pim passive", actual: null });
});

test("is told of a wrong password", async () => {
  await expect(driftSwitch({ ...intent, password: "wrong" })).rejects.toMatchObject({ name: "LoginRefused" });
});
