import { createHash } from "node:crypto";
import { once } from "node:events";
import { createConnection } from "node:net";
import { text } from "node:stream/consumers";
import ssh2 from "ssh2";
import { expect, test } from "vitest";
import { generateHostKey } from "../../../network/emulator/index.ts";
import { connect, emulate, openTerminal } from "./terminal.ts";

const refused = "All configured authentication methods failed";
const exec = (client, command) =>
  new Promise((resolve, reject) =>
    client.exec(command, (error, channel) => (error ? reject(error) : resolve(text(channel)))),
  );

test("the fingerprint is that of the key it presents, and a given key keeps it", async () => {
  const hostKey = generateHostKey();
  const emulator = await emulate({ hostKey, latencyMs: 2 });
  let seen;
  const hostVerifier = (key) => {
    seen = createHash("sha256").update(key).digest("base64");
    return true;
  };
  await connect(emulator, { hostVerifier });
  expect(`${emulator.fingerprint}=`).toBe(`SHA256:${seen}`);
  expect((await emulate({ hostKey })).fingerprint).toBe(emulator.fingerprint);
  expect((await emulate()).fingerprint).not.toBe(emulator.fingerprint);
});

test("only the right user, password or key logs in", async () => {
  const privateKey = generateHostKey();
  const key: any = ssh2.utils.parseKey(privateKey);
  const emulator = await emulate({ authorizedKeys: [`${key.type} ${key.getPublicSSH().toString("base64")} me`] });
  expect(await exec(await connect(emulator, { password: undefined, privateKey }), "show privilege")).toContain("15");
  await expect(connect(emulator, { password: "wrong" })).rejects.toThrow(refused);
  await expect(connect(emulator, { username: "root", privateKey })).rejects.toThrow(refused);
  await expect(connect(emulator, { password: undefined, privateKey: generateHostKey() })).rejects.toThrow(refused);
});

test("keyboard-interactive can be the only method", async () => {
  const emulator = await emulate({ quirks: ["keyboard-interactive"] });
  await expect(connect(emulator)).rejects.toThrow(refused);
  expect(await exec(await connect(emulator, { tryKeyboard: true }), "show privilege")).toContain("15");
});

test.each([
  ["legacy-algorithms", "diffie-hellman-group14-sha1"],
  ["group1-only", "diffie-hellman-group1-sha1"],
])("%s needs %s", async (quirk, kex) => {
  const emulator = await emulate({ quirks: [quirk] });
  await expect(connect(emulator)).rejects.toThrow("no matching key exchange");
  const client = await connect(emulator, { algorithms: { kex: [kex], cipher: ["aes128-cbc"] } });
  expect(await exec(client, "show privilege")).toContain("15");
});

test("the connection can close after one exec", async () => {
  const client = await connect(await emulate({ quirks: ["close-after-exec"] }));
  const closed = once(client, "close");
  expect(await exec(client, "show privilege")).toBe("Current privilege level is 15\r\n");
  await closed;
});

test("a client that does not speak SSH ends only its own connection", async () => {
  const emulator = await emulate();
  await once(createConnection(emulator.port, "127.0.0.1").end("GET / HTTP/1.1\r\n\r\n").resume(), "close");
  expect((await openTerminal(emulator)).greeting).toContain("Switch#");
});

test.each([
  [{ dropAt: 2 }, false],
  [{ dropAfter: /^hostname/ }, true],
])("%j drops the connection; the command has run: %s", async (faults, ran) => {
  const emulator = await emulate({ faults });
  const { type } = await openTerminal(emulator);
  await type("conf t");
  await expect(type("hostname core")).rejects.toThrow("closed");
  expect(emulator.runningConfig().includes("hostname core")).toBe(ran);
});

test("a line can be rejected, ignored or never answered", async () => {
  const emulator = await emulate({ faults: { reject: "vlan 7", ignore: "vlan 8", hangAt: "vlan 9" } });
  const before = emulator.runningConfig();
  const { type, read } = await openTerminal(emulator);
  await type("conf t");
  expect(await type(" vlan 7")).toContain("% Invalid input");
  expect(await type("vlan 8")).toBe("vlan 8\nSwitch(config)#");
  expect(await type("vlan 9\nvlan 10", /\n$/)).toBe("vlan 9\n");
  emulator.dropConnections();
  await expect(read()).rejects.toThrow('closed after ""');
  expect(emulator.runningConfig()).toBe(before);
});

test("logins can be refused and NVRAM busy, until the faults are cleared", async () => {
  const emulator = await emulate({ faults: { refuseLogins: 1, busyNvram: 1 } });
  const { type } = await openTerminal(emulator);
  await expect(connect(emulator)).rejects.toThrow(refused);
  expect(await type("wr")).toContain("Device or resource busy");
  expect(await type("wr")).toContain("[OK]");
  emulator.inject();
  expect((await openTerminal(emulator)).greeting).toContain("Switch#");
});

test("wrong options are named", async () => {
  await expect(emulate({ quirks: ["sylog"] })).rejects.toThrow(/no quirk "sylog".* syslog/);
  await expect(emulate({ profile: "c2960" })).rejects.toThrow(/no profile "c2960".*c3750, c9300/);
  await expect(emulate({ profile: "c9300", licence: "lanbase" })).rejects.toThrow(/no licence "lanbase"/);
  await expect(emulate({ faults: { dropat: 1 } })).rejects.toThrow(/no fault "dropat".* dropAt/);
  await expect(emulate({ password: undefined })).rejects.toThrow(/needs a password/);
  await expect(emulate({ hostKey: "nonsense" })).rejects.toThrow(/not a private key/);
  await expect(emulate({ port: (await emulate()).port })).rejects.toThrow(/the port is taken/);
});
