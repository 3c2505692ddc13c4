import { expect, onTestFinished, test } from "vitest";
import { startEmulator } from "../../../network/emulator/index.ts";
import { switchSchema } from "../../../network/intent/schema.ts";
import { withSession } from "../../../network/ssh/session.ts";
import { verifySwitch } from "../../../network/verify/live.ts";

const group = "239.255.255.250";
const login = { username: "admin", password: "hunter2" };
const upnp = { servers: [{ interface: "po1", address: "192.168.1.3" }], clients: [2] };
const recipe = (mode) => ["interface Po1", `ip pim ${mode}-mode`, "interface Vlan2", "ip pim passive"];
const routing = "ip multicast-routing distributed";

async function startSwitch(options = {}, goal: object = { upnp }) {
  const emulator = await startEmulator({ ...login, ...options });
  onTestFinished(() => emulator.stop());
  const intent = switchSchema.parse({
    ...login,
    host: "127.0.0.1",
    port: emulator.port,
    hostKey: emulator.fingerprint,
    ...goal,
  });
  const verify = (waiting?) => withSession(intent, (session) => verifySwitch(session, intent, waiting));
  const talk = () => {
    for (const [name, address] of [
      ["Po1", "192.168.1.3"],
      ["Vlan2", "192.168.2.113"],
    ]) {
      emulator.join({ interface: name, group, address });
      emulator.send({ interface: name, group, source: address });
    }
  };
  return { emulator, verify, talk };
}

const both = (status, cause = /./) => Array(2).fill({ status, cause: expect.stringMatching(cause) });

test("follows a switch from off to quiet, working and broken, with show commands alone", async () => {
  const { emulator, verify, talk } = await startSwitch();
  expect(await verify()).toMatchObject(both("fail", /Multicast routing is off/));
  await emulator.configure(routing, ...recipe("sparse-dense"));
  expect(await verify()).toMatchObject(both("idle"));
  talk();
  expect(await verify()).toMatchObject(both("pass"));
  await emulator.configure("interface Vlan2", "no ip pim passive");
  expect(await verify()).toMatchObject(both("fail", /PIM is off on Vlan2/));
  expect(emulator.commands.filter((command) => !/^(show |terminal |exit$|!)/.test(command))).toEqual([]);
});

test("passes sparse mode only once it has an RP", async () => {
  const { emulator, verify, talk } = await startSwitch({ profile: "c9300" });
  await emulator.configure("ip multicast-routing", ...recipe("sparse"));
  talk();
  expect(await verify()).toMatchObject(both("fail", /no rendezvous point/));
  await emulator.configure("ip pim rp-address 192.168.1.1");
  expect(await verify()).toMatchObject(both("pass"));
});

test("blames the licence on LAN Base", async () => {
  const { verify } = await startSwitch({ licence: "lanbase" });
  expect(await verify()).toMatchObject(both("fail", /licence/));
});

test("reads the whole table once for many groups", async () => {
  const groups = Array.from({ length: 12 }, (_, at) => `239.1.1.${at}`);
  const { emulator, verify } = await startSwitch(
    {},
    { expect: groups.map((each) => ({ group: each, outgoing: [2] })) },
  );
  await emulator.configure(routing, ...recipe("dense"));
  for (const each of groups.slice(1)) emulator.join({ interface: "Vlan2", group: each, address: "192.168.2.9" });
  expect((await verify()).map(({ status }) => status)).toEqual(["fail", ...Array(11).fill("pass")]);
  expect(emulator.commands.filter((command) => command.startsWith("show"))).toEqual(["show ip mroute"]);
});

test("waits for hosts to talk, and reads the configuration only once meanwhile", async () => {
  const { emulator, verify, talk } = await startSwitch();
  await emulator.configure(routing, ...recipe("sparse-dense"));
  let polls = 0;
  const onPoll = () => ++polls === 2 && talk();
  expect(await verify({ waitSeconds: 600, pollSeconds: 0.01, until: "settled", onPoll })).toMatchObject(both("pass"));
  expect([polls, emulator.commands.filter((command) => command === "show running-config").length]).toEqual([2, 1]);
});

test("gives the last verdicts when the wait runs out, and by default does not wait on a quiet VLAN", async () => {
  const { emulator, verify } = await startSwitch();
  expect(await verify({ waitSeconds: 0.1, pollSeconds: 0.02 })).toMatchObject(both("fail"));
  await emulator.configure(routing, ...recipe("sparse-dense"));
  expect(await verify({ waitSeconds: 600 })).toMatchObject(both("idle"));
});
