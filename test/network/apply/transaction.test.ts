import { readFileSync, statSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { driftSwitch, planSwitch, restoreSwitch, switchFacts } from "../../../network/index.ts";
import { linesOf, recipe, rig } from "../rig.ts";

const clean = { drift: [], unsaved: [], warnings: [] };

describe("apply", () => {
  it("arms, pushes, reads back, logs in again, confirms and only then saves", async () => {
    const { emulator, intent, apply, running, startup } = await rig();
    const before = running();
    const { backup, ...result } = await apply();
    expect(result).toMatchObject({ save: "saved", timer: true, warnings: [] });
    expect(emulator.commands.join(";")).toMatch(
      /revert timer 5;.*ip pim passive;end;show running-config;show vlan brief;terminal length 0;.*configure confirm;.*timer;write memory;show startup-config$/,
    );
    expect(startup()).toEqual(running());
    expect(await driftSwitch(intent)).toEqual(clean);
    expect(linesOf(readFileSync(backup, "utf8"))).toEqual(before);
    expect(statSync(backup).mode & 0o777).toBe(0o600);
  });

  it("only reads when there is nothing to do", async () => {
    const { emulator, apply } = await rig();
    await apply();
    const earlier = emulator.commands.length;
    expect(await apply()).toMatchObject({ commands: [], save: "not-needed", backup: null });
    expect(emulator.commands.slice(earlier).filter((line) => !/^(?:show|terminal|!)/.test(line))).toEqual([]);
  });

  it("says that there is no timer without archive", async () => {
    const { intent, apply } = await rig({ quirks: ["no-archive"] });
    const warnings = [expect.stringContaining("revert timer is not available")];
    expect(await switchFacts(intent)).toMatchObject({ privilege: 15, archive: false });
    expect(await planSwitch(intent)).toMatchObject({ warnings });
    expect(await apply()).toMatchObject({ timer: false, save: "saved", warnings });
  });

  it("tries the other form of multicast routing", async () => {
    const { emulator } = await rig({ profile: "c9300" });
    const disguised = emulator
      .runningConfig()
      .replace(/^version .*/m, "version 12.2")
      .replace(/^(?:switch 1|license) .*\n/gm, "");
    const { apply, running } = await rig({ profile: "c9300", config: disguised, faults: { reject: "show version" } });
    const { commands, rollback } = await apply();
    expect([commands[0], rollback.at(-1)]).toEqual(["ip multicast-routing distributed", "no ip multicast-routing"]);
    expect(running().map((line) => line.trim())).toContain("ip multicast-routing");
  });

  it.each([
    ["a licence without multicast", { licence: "lanbase" }, {}, /LAN Base/],
    ["a plan that is not the one shown", {}, { approved: [] }, /changed since the plan was shown/],
    ["an interruption", {}, { signal: AbortSignal.abort() }, /Interrupted. Nothing was changed/],
  ])("does not start on %s", async (_, options, more, message) => {
    const { emulator, apply } = await rig(options);
    await expect(apply(more)).rejects.toThrow(message);
    expect(emulator.commands.join()).not.toContain("configure");
  });

  it("does not take a VLAN that it cannot see for a new one", async () => {
    const options = { quirks: ["vtp-server"], faults: { reject: "show vlan brief" } };
    const { emulator, apply } = await rig(options, { vlans: [{ id: 30 }] });
    await emulator.configure("vlan 30");
    await expect(apply()).rejects.toThrow(/cannot tell which VLANs exist/);
    expect(emulator.commands.join()).not.toContain("configure");
  });

  it("does not start without a backup", async () => {
    const { emulator, apply, backupDir } = await rig();
    writeFileSync(`${backupDir}/file`, "");
    await expect(apply({ backupDir: `${backupDir}/file` })).rejects.toThrow(/No backup could be written/);
    expect(emulator.commands.join()).not.toContain("configure");
  });
});

describe("other people's work", () => {
  it("is not saved along, unless the intent says always", async () => {
    const { emulator, intent, apply, running, startup } = await rig();
    const saved = startup();
    await emulator.configure("interface Vlan2", "description trying something");
    expect(await planSwitch(intent)).toMatchObject({
      saves: false,
      warnings: [expect.stringContaining("interface Vlan2")],
    });
    expect(await apply()).toMatchObject({ save: "withheld", warnings: [expect.stringContaining("interface Vlan2")] });
    expect(startup()).toEqual(saved);
    expect(await apply({}, { save: "always" })).toMatchObject({ commands: [], save: "saved" });
    expect(startup()).toEqual(running());
  });

  it.each([[{}], [{ reject: "show archive config rollback timer" }]])("keeps its revert timer (%j)", async (faults) => {
    const { emulator, apply, running } = await rig({ faults });
    await emulator.run("configure terminal revert timer 10", "end");
    const before = running();
    await expect(apply()).rejects.toThrow(/Nothing was changed/);
    expect([emulator.revertPending(), running()]).toEqual([true, before]);
  });

  it("is named if a rollback undoes it, because it was done during the apply", async () => {
    const onCommand = (line) =>
      line === "ip pim passive" && emulator.configure("interface Vlan6", "description theirs");
    const { emulator, apply, running } = await rig({ faults: { reject: "ip pim passive" }, onCommand });
    const before = running();
    await expect(apply()).rejects.toMatchObject({
      state: "restored",
      message: expect.stringContaining('outside the plan, at "description theirs" under interface Vlan6'),
    });
    expect(running()).toEqual(before);
    expect(emulator.revertPending()).toBe(false);
  });
});

describe("the record", () => {
  it("undoes what the intent drops, keeps a mended line's first state, and restores the rest", async () => {
    const { emulator, intent, apply, backupDir, running, startup } = await rig();
    await emulator.configure("interface Vlan6", "ip pim dense-mode", "do write memory");
    const original = running();
    const first = await apply({}, { upnp: { ...recipe, boundary: true } });
    await emulator.configure("interface Vlan6", "ip pim sparse-mode");
    const second = await apply({ record: first.record }, { upnp: { ...recipe, clients: [6] } });
    expect(running().filter((line) => / pim |boundary|239\./.test(line))).toEqual([
      " ip pim sparse-dense-mode",
      " ip pim passive",
    ]);
    await restoreSwitch(intent, second.record, { backupDir });
    expect([running(), startup()]).toEqual([original, original]);
  });

  it("leaves alone a line that someone changed, and what someone built on", async () => {
    const { emulator, intent, apply, backupDir, running } = await rig(
      {},
      { vlans: [{ id: 30, address: "10.0.30.1/24" }] },
    );
    const { record } = await apply();
    await emulator.configure("interface Vlan6", "ip pim dense-mode", "interface Vlan30", "ip pim sparse-mode");
    const { commands, warnings } = await restoreSwitch(intent, record, { backupDir });
    expect(running()).toEqual(
      expect.arrayContaining([" ip pim dense-mode", "interface Vlan30", "ip multicast-routing distributed"]),
    );
    expect(running()).toContain(" ip address 10.0.30.1 255.255.255.0");
    expect(running()).not.toContain(" ip pim passive");
    expect(commands).not.toContain("no vlan 30");
    expect(warnings.join("\n")).toMatch(/changed to "ip pim dense-mode".*left alone.*Vlan30 now relies on it/s);
  });
});
