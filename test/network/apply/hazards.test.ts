// Ways in which an apply could do damage, or report a success that was not so.
import { inspect } from "node:util";
import { describe, expect, it } from "vitest";
import { driftSwitch, planSwitch, restoreSwitch } from "../../../network/index.ts";
import { recipe, rig } from "../rig.ts";

const sparse = { upnp: { ...recipe, mode: "sparse", rp: "192.168.1.1" } };
const boundary = { upnp: { ...recipe, boundary: true } };
const arming = "configure terminal revert timer 5";
const showTimer = "show archive config rollback timer";
const recipeLines = [
  ...["ip multicast-routing distributed", "interface Po1", "ip pim sparse-dense-mode"],
  ...["interface Vlan2", "ip pim passive", "interface Vlan6", "ip pim passive", "end"],
];

describe("another's rendezvous point", () => {
  it.each([
    ["192.168.1.1", /whose ACL this would drop/],
    ["10.0.0.1", /would take over the groups/],
  ])("at %s, for some groups, is not displaced", async (address, message) => {
    const { emulator, apply } = await rig({ faults: { reject: "ip pim passive" } }, sparse);
    await emulator.configure("access-list 10 permit 239.1.1.1", `ip pim rp-address ${address} 10`);
    await expect(apply()).rejects.toThrow(message);
    expect(emulator.commands.join()).not.toContain("configure");
  });

  it("that config replaces comes back with its ACL in a rollback", async () => {
    const { emulator, apply, running } = await rig(
      { faults: { reject: "ip pim passive" } },
      { config: "ip pim rp-address 192.168.1.1" },
    );
    await emulator.configure("ip pim rp-address 192.168.1.1 10");
    const before = running();
    await expect(apply()).rejects.toMatchObject({ state: "restored" });
    expect(running()).toEqual(before);
  });

  it("with override at the same address is no change and no drift", async () => {
    const { emulator, apply, intent } = await rig({}, sparse);
    await emulator.configure("ip pim rp-address 192.168.1.1 override", "do write memory");
    expect((await apply()).commands.join()).not.toContain("rp-address");
    expect(await driftSwitch(intent)).toEqual({ drift: [], unsaved: [], warnings: [] });
  });
});

it("a VLAN whose long name wraps is read, and a failed rename does not delete it", async () => {
  const name = "Players_in_the_living_room_and_den";
  const { emulator, apply, intent } = await rig({ profile: "c9300", quirks: ["vtp-server"] }, { vlans: [{ id: 2 }] });
  await emulator.configure("vlan 2", `name ${name}`, "end");
  expect(await emulator.run("show vlan brief")).toMatch(new RegExp(`${name} *\\r?\\n +active`));
  expect((await planSwitch(intent)).rollback).not.toContain("no vlan 2");
  emulator.inject({ reject: "ip pim passive" });
  await expect(apply({}, { vlans: [{ id: 2, name: "den" }] })).rejects.toMatchObject({ state: "restored" });
  expect(await emulator.run("show vlan brief")).toContain(name);
});

describe("what others have built on croft's lines", () => {
  it.each([[[]], [["ip pim dense-mode"]]])("keeps multicast routing on (before: %j)", async (earlier) => {
    const { emulator, apply, intent, backupDir, running } = await rig();
    await emulator.configure("interface Vlan2", ...earlier);
    const { record } = await apply();
    await emulator.configure("interface Vlan2", "ip pim sparse-dense-mode");
    const { warnings } = await restoreSwitch(intent, record, { backupDir });
    expect(running().filter((line) => / pim |multicast/.test(line))).toEqual([
      "ip multicast-routing distributed",
      " ip pim sparse-dense-mode",
    ]);
    expect(warnings).toContainEqual(expect.stringMatching(/multicast-routing.*Vlan2 now relies on it/));
  });

  it("keeps an entry that they added to the boundary's ACL", async () => {
    const { emulator, apply, running } = await rig({}, boundary);
    const { record } = await apply();
    await emulator.configure("access-list 19 permit 239.1.1.1");
    const { commands, warnings } = await apply({ record });
    expect([commands, warnings]).toEqual([[], expect.arrayContaining([expect.stringContaining("Their entries stay")])]);
    expect(running()).toContain("access-list 19 permit 239.1.1.1");
  });

  it("never sends the text of their remark as a command", async () => {
    const { emulator, apply, running } = await rig({ quirks: ["no-archive"] }, boundary);
    const { record } = await apply();
    await emulator.configure("access-list 19 remark SSDP; hostname oops", "interface Vlan6", "no ip pim passive");
    const before = running();
    emulator.inject({ reject: "ip pim passive" });
    await expect(apply({ record })).rejects.toMatchObject({ state: "restored" });
    expect(running()).toEqual(before);
    expect(emulator.commands).not.toContain("hostname oops");
  });
});

describe("the revert timer", () => {
  it.each([
    [{ quirks: ["standby"] }],
    [{ faults: { answers: [{ to: arming, say: "Ask again later" }] } }],
    [{ faults: { answers: [{ to: showTimer, say: "%No Rollback Confirmed Change pending" }] } }],
  ])("is not taken as armed unless the switch shows it running (%j)", async (options) => {
    const { emulator, apply } = await rig(options);
    await expect(apply()).rejects.toMatchObject({ state: "unchanged" });
    expect(emulator.commands.join()).not.toContain("multicast");
  });

  it("is armed though the switch says that the lock is now croft's", async () => {
    const { emulator, apply } = await rig({ quirks: ["lock-notice"] });
    expect(await apply()).toMatchObject({ timer: true, save: "saved" });
    expect(emulator.revertPending()).toBe(false);
  });

  it("is not armed where another user holds the lock", async () => {
    const say = "Configuration mode locked exclusively by user 'ops' process '13' from terminal '0'. Please try later.";
    const { apply } = await rig({ faults: { answers: [{ to: arming, say }] } });
    await expect(apply()).rejects.toMatchObject({ state: "unchanged", message: expect.stringContaining("'ops'") });
  });

  it.each([
    ["never", [], {}, /A revert timer is running/],
    ["auto", ["write memory"], {}, /A revert timer is running/],
    ["auto", [], { reject: showTimer }, /cannot tell whether a revert timer is running/],
  ])("that would undo lines already there is reported (save: %s, %j, %j)", async (save, more, faults, message) => {
    const { emulator, apply } = await rig({ faults }, { save });
    await emulator.run(arming, ...recipeLines, ...more);
    await expect(apply()).rejects.toThrow(message);
    expect(emulator.commands).not.toContain("write memory");
  });
});

describe("reading back", () => {
  it("rolls back and names a line that the plan did not have", async () => {
    const onCommand = (line) => line === "ip pim sparse-dense-mode" && emulator.configure("no ip routing");
    const { emulator, apply, running } = await rig({ onCommand });
    const before = running();
    await expect(apply()).rejects.toMatchObject({
      state: "restored",
      message: expect.stringContaining('lacks "ip routing"'),
    });
    expect(running()).toEqual(before);
  });

  it("does not start from a configuration that stray output has garbled", async () => {
    let readings = 0;
    const say = (output) =>
      readings++ === 0 ? output.replace("interface Vlan6", "$&\nIP: s=10.0.0.1, len 84") : output;
    const { emulator, apply } = await rig(
      { faults: { answers: [{ to: "show running-config", say }] } },
      { upnp: { ...recipe, clients: [2] } },
    );
    await expect(apply()).rejects.toThrow(/Two readings.*differ.*interface Vlan6/);
    expect(emulator.commands.join()).not.toContain("configure");
  });

  it("foresees that a port-channel's lines are copied to its members", async () => {
    const { emulator, apply, intent, running } = await rig({}, { upnp: undefined, ports: { Po5: { trunk: [2, 6] } } });
    await emulator.configure("interface range Gi1/0/15 - 16", "channel-group 5 mode active", "do write memory");
    expect(await apply()).toMatchObject({ save: "saved" });
    expect(running().filter((line) => line === " switchport trunk allowed vlan 2,6")).toHaveLength(3);
    expect((await planSwitch(intent)).commands).toEqual([]);
  });

  it("never says restored of a switch that is not as it was", async () => {
    const { apply } = await rig({
      quirks: ["no-archive"],
      faults: { reject: "ip pim passive", ignore: /^no ip multicast/ },
    });
    await expect(apply()).rejects.toMatchObject({
      state: "unknown",
      rollback: ["no ip multicast-routing distributed"],
    });
  });
});

describe("a change that could lock croft out", () => {
  const archive = "archive\n path flash:archive";
  const guard = "access-list 23 permit any\nline vty 0 4\n access-class 23 in";

  it("needs the timer, which is then kept until that change has been undone", async () => {
    const { apply, intent, backupDir, running } = await rig({}, { upnp: undefined });
    await apply({}, { config: "no archive" });
    const before = running();
    await expect(apply({}, { config: guard })).rejects.toThrow(/could lock croft out, and there is no revert timer/);
    const first = await apply({}, { config: archive });
    const second = await apply({ record: first.record }, { config: `${archive}\n${guard}` });
    const third = await restoreSwitch(intent, second.record, { backupDir });
    expect(third).toMatchObject({
      timer: true,
      warnings: expect.arrayContaining([expect.stringContaining('"archive" is left')]),
    });
    await restoreSwitch(intent, third.record, { backupDir });
    expect(running()).toEqual(before);
  });
});

it("a secret stays out of every message, when the switch rejects its line too", async () => {
  // biome-ignore lint/suspicious/noTemplateCurlyInString: it is how an intent names a secret
  const keys = { config: "snmp-server community ${word} RO", secrets: { word: "Tr0ub4dor" } };
  const { apply } = await rig({ faults: { reject: /community/ } }, keys);
  const error = await apply().catch((failure) => failure);
  expect(error.message).toContain(keys.config);
  expect(inspect(error, { depth: 9 })).not.toContain("Tr0ub4dor");
  await expect(apply({}, { secrets: { word: { env: "CROFT_UNSET" } } })).rejects.toThrow(
    "The secret word has no value",
  );
});
