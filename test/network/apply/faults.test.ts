import { describe, expect, it } from "vitest";
import { recipe, rig } from "../rig.ts";

const keys = { upnp: { ...recipe, clients: [30] }, vlans: [{ id: 30, address: "10.0.30.1/24" }] };

/** A healthy apply: its commands, and the configurations before and after. */
async function rehearse(options) {
  const { emulator, apply, running } = await rig(options, keys);
  const old = running();
  await apply();
  return { steps: [...emulator.commands], old, fresh: running() };
}

describe.each([
  ["with the revert timer", {}],
  ["without archive", { quirks: ["no-archive"] }],
])("%s, the switch ends wholly old or wholly new", { timeout: 180_000 }, (_, options) => {
  it.each(["reject", "ignore", "dropAt", "dropAfter", "interrupt"])("on %s at each command in turn", async (fault) => {
    const { steps, old, fresh } = await rehearse(options);
    const endings = new Set();
    for (const [at, step] of steps.entries()) {
      const controller = new AbortController();
      let count = 0;
      const trouble =
        fault === "interrupt"
          ? { onCommand: () => ++count === at + 1 && controller.abort() }
          : { faults: { [fault]: at + 1 } };
      const { emulator, apply, running, startup } = await rig({ ...options, ...trouble }, keys);
      const outcome = await apply({ signal: controller.signal }).catch((error) => error);
      const failed = outcome instanceof Error;
      const context = `${step} (${at + 1}): ${outcome.message}`;
      endings.add(failed ? (outcome.state ?? "unchanged") : "applied");

      expect(running(), context).toEqual(failed ? old : fresh);
      expect(startup(), context).toEqual(outcome.save === "saved" ? fresh : old);
      expect(/^30 /m.test(await emulator.run("show vlan brief")), context).toBe(!failed);
      expect(emulator.revertPending(), context).toBe(false);
    }
    expect(endings).toEqual(new Set(["unchanged", "restored", "applied"]));
  });
});

describe("a failed apply says what state the switch is in", () => {
  const lockOutAt = (dropAfter) => ({ faults: { dropAfter, refuseLogins: 1 } });

  it("rolls back when a new login is refused", async () => {
    const { apply, running } = await rig({ faults: { refuseLogins: 1 } });
    const old = running();
    await expect(apply()).rejects.toThrow(/A new login failed after the change.*as it was before/);
    expect(running()).toEqual(old);
  });

  it("rolls back over a new connection when the switch stops answering", async () => {
    const { apply, running } = await rig({ faults: { hangAt: "ip pim passive" } }, { timeoutSeconds: 2 });
    const old = running();
    await expect(apply()).rejects.toThrow(/silent for 2 s during "ip pim passive".*as it was before/);
    expect(running()).toEqual(old);
  });

  it("leaves it to the timer when it is locked out", async () => {
    const { emulator, apply, running } = await rig(lockOutAt("ip pim passive"));
    const old = running();
    await expect(apply()).rejects.toMatchObject({
      state: "reverting",
      message: expect.stringContaining("reverts by itself within 5 minutes"),
    });
    expect(emulator.fireRevertTimer()).toBe(true);
    expect(running()).toEqual(old);
  });

  it("gives commands that mend the switch when it is locked out with no timer", async () => {
    const { emulator, apply, running, startup } = await rig({ ...lockOutAt("ip pim passive"), quirks: ["no-archive"] });
    const old = running();
    const error = await apply().catch((failure) => failure);
    expect(error).toMatchObject({ state: "unknown", message: expect.stringContaining("may hold part of the change") });
    expect(startup()).toEqual(old);
    await emulator.configure(...error.rollback);
    expect(running()).toEqual(old);
  });

  it("does not promise a revert when the confirmation may have arrived", async () => {
    const { apply } = await rig({ faults: { dropAfter: "configure confirm", refuseLogins: 2 } });
    await expect(apply()).rejects.toMatchObject({
      state: "unknown",
      message: expect.stringContaining("unless the confirmation"),
    });
  });

  it("reverts when the inverse commands are rejected too", async () => {
    const { emulator, apply, running } = await rig({ faults: { reject: /^no |passive/ } });
    const old = running();
    await expect(apply()).rejects.toMatchObject({
      state: "restored",
      message: expect.stringContaining("took a revert"),
    });
    expect([running(), emulator.revertPending()]).toEqual([old, false]);
  });

  it("does not save when the timer ran out first", async () => {
    const onCommand = (line) => line === "configure confirm" && emulator.fireRevertTimer();
    const { emulator, apply } = await rig({ onCommand });
    await expect(apply()).rejects.toThrow(/timer ended before croft could confirm.*as it was before/);
    expect(emulator.commands).not.toContain("write memory");
  });

  it("keeps a confirmed change when saving fails, and saves it on the next apply", async () => {
    const { emulator, apply, running, startup } = await rig({ faults: { busyNvram: true } });
    expect(await apply()).toMatchObject({
      save: "failed",
      warnings: [expect.stringMatching(/resource busy.*Apply again/)],
    });
    emulator.inject();
    expect(await apply()).toMatchObject({ commands: [], save: "saved" });
    expect(startup()).toEqual(running());
  });
});
