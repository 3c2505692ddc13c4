import { createHmac } from "node:crypto";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import fc from "fast-check";
import ssh2 from "ssh2";
import { afterEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { withSession } from "../../../network/index.ts";
import { keyFingerprint, knownKeys } from "../../../network/ssh/known-hosts.ts";
import { rig, scratchFolder } from "../rig.ts";

const logIn = (intent) => withSession(intent, (session) => session.privilege());
const keyPair = (options = {}) => ssh2.utils.generateKeyPairSync("ecdsa", { bits: 256, ...options });
const stranger = keyPair();

function fileWith(text) {
  const file = `${scratchFolder()}/file`;
  writeFileSync(file, text);
  return file;
}

async function listening(server, ...where) {
  await once(server.listen(...where), "listening");
  onTestFinished(() => void server.close());
  return server;
}

function hashed(name, salt = Buffer.alloc(20, 7)) {
  return `|1|${salt.toString("base64")}|${createHmac("sha1", salt).update(name).digest("base64")}`;
}

afterEach(() => vi.unstubAllEnvs());

describe("logging in", () => {
  it("takes a password from the environment, and names a variable that is not set", async () => {
    const { intent } = await rig({}, { password: { env: "CROFT_TEST_PASSWORD" } });
    await expect(logIn(intent)).rejects.toThrow(/CROFT_TEST_PASSWORD is not set/);
    vi.stubEnv("CROFT_TEST_PASSWORD", "sesame");
    expect(await logIn(intent)).toBe(15);
  });

  it.each([
    [{}, { password: "wrong-one" }, /refused admin \(tried password/],
    [{ quirks: ["keyboard-interactive"] }, { password: "wrong-one" }, /refused admin \(tried .*keyboard-interactive/],
    [{ enableSecret: "up" }, { enableSecret: "wrong-one" }, /refused the enable secret/],
    [{ enableSecret: "up" }, { enableSecret: "wrong-one\nreload" }, /line break/],
  ])("says that a secret is wrong without showing it (%#)", async (options, keys, message) => {
    const error = await logIn((await rig(options, keys)).intent).catch((failure) => failure);
    expect(error.message).toMatch(message);
    expect(error.message).not.toContain("wrong-one");
  });

  it("does not type the enable secret at a prompt that is already privileged", async () => {
    const { emulator, intent } = await rig({}, { enableSecret: "unneeded" });
    expect(await logIn(intent)).toBe(15);
    expect(emulator.commands.join()).not.toMatch(/enable|unneeded/);
  });

  it("takes an encrypted key, and decrypts it once", async () => {
    const pair = keyPair({ passphrase: "phrase", cipher: "aes256-ctr", rounds: 1 });
    const { intent } = await rig(
      { authorizedKeys: [pair.public] },
      { password: undefined, privateKeyFile: fileWith(pair.private) },
    );
    await expect(logIn(intent)).rejects.toThrow(/private key is unusable.*passphrase/);
    const decrypt = vi.spyOn(ssh2.utils, "parseKey");
    onTestFinished(() => decrypt.mockRestore());
    for (let turn = 0; turn < 2; turn++) expect(await logIn({ ...intent, passphrase: "phrase" })).toBe(15);
    expect(decrypt.mock.calls.filter(([text]) => text === pair.private)).toHaveLength(1);
  });

  it("goes on to the password when the key is refused and the agent is gone", async () => {
    vi.stubEnv("SSH_AUTH_SOCK", `${scratchFolder()}/gone`);
    const { intent } = await rig({ authorizedKeys: [keyPair().public] }, { privateKey: stranger.private, agent: true });
    expect(await logIn(intent)).toBe(15);
  });

  it("says when nothing listens, and when the server never speaks", async () => {
    const { emulator, intent } = await rig();
    const mute = await listening(
      createServer((socket) => socket.on("error", () => {}).resume()),
      0,
      "127.0.0.1",
    );
    await expect(logIn({ ...intent, port: mute.address().port, timeoutSeconds: 0.1 })).rejects.toThrow(
      /did not finish an SSH login/,
    );
    await emulator.stop();
    await expect(logIn(intent)).rejects.toThrow(/refused the connection/);
  });

  it("goes through a jump host, whose key is verified too", async () => {
    const forwarded = [];
    const gateway = new ssh2.Server({ hostKeys: [stranger.private] }, (client) => {
      client.on("error", () => {});
      client.on("authentication", (attempt) => (attempt.password === "gate" ? attempt.accept() : attempt.reject()));
      client.on("tcpip", (accept, _, { destPort }) => {
        forwarded.push(destPort);
        const [channel, socket] = [accept(), connect(destPort, "127.0.0.1").on("error", () => {})];
        channel.pipe(socket).pipe(channel);
      });
    });
    const { port } = (await listening(gateway, 0, "127.0.0.1")).address();
    const hostKey = keyFingerprint(ssh2.utils.parseKey(stranger.public).getPublicSSH());
    const { intent } = await rig({}, { jump: { host: "127.0.0.1", port, username: "me", password: "gate", hostKey } });
    expect(await logIn(intent)).toBe(15);
    const impostor = logIn({ ...intent, jump: { ...intent.jump, hostKey: intent.hostKey } });
    await expect(impostor).rejects.toMatchObject({ problems: [{ path: ["jump", "hostKey"] }] });
    expect(forwarded).toEqual([intent.port]);
  });
});

describe("the host key", () => {
  it("must be the pinned one", async () => {
    const { emulator, intent } = await rig({}, { hostKey: `SHA256:${"A".repeat(43)}` });
    await expect(logIn(intent)).rejects.toThrow(`${emulator.fingerprint}, and not the pinned one`);
  });

  it.each([
    ["plain", (name, key) => `# switches\r\nother,${name} ${key} a comment\r\n`, 15],
    ["hashed", (name, key) => `${hashed(name)} ${key}`, 15],
    ["under a wildcard", (_, key) => `[127.0.0.?]:* ${key}`, 15],
    ["excluded from a wildcard", (name, key) => `*,!${name} ${key}`, /neither pinned nor in known_hosts/],
    ["for another port", (_, key) => `127.0.0.1 ${key}`, /add "hostKey: SHA256:/],
    ["another", (name) => `\n${name} ${stranger.public}`, /not the one in .*file:2/],
    ["revoked", (name, key) => `${name} ${key}\n@revoked * ${key}`, /file:2 revokes/],
    ["an authority's", (name, key) => `@cert-authority ${name} ${key}`, /neither pinned/],
  ])("is looked up in known_hosts: %s", async (_, entries, outcome) => {
    const { emulator, intent } = await rig({}, { hostKey: undefined });
    const login = logIn({
      ...intent,
      knownHosts: fileWith(entries(`[127.0.0.1]:${emulator.port}`, emulator.publicKey)),
    });
    await (outcome === 15 ? expect(login).resolves.toBe(15) : expect(login).rejects.toThrow(outcome));
  });

  it("is found for its own host alone, among any other lines", () => {
    fc.assert(
      fc.property(fc.domain(), fc.string(), fc.boolean(), (host, noise, hide) => {
        const text = `x${noise.replace(/[*,]/g, "")}\n${hide ? hashed(host) : host} ${stranger.public}`;
        expect(knownKeys(text, host, 22)).toMatchObject([{ line: 2 }]);
        expect(knownKeys(text, `a${host}`, 22)).toEqual([]);
      }),
    );
  });
});
