import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { withSession } from "../../../network/index.ts";
import { withoutUnasked } from "../../../network/ios/dialect.ts";
import { readEntry } from "../../../network/ssh/entry.ts";
import { rig } from "../rig.ts";

async function entering(options, ...entries) {
  const { emulator, intent } = await rig(options);
  await withSession(intent, async (shell) => {
    await shell.run("configure terminal");
    for (const entry of entries) await shell.enter(entry);
    await shell.run("end");
    expect(await shell.run("show privilege")).toBe("Current privilege level is 15\n");
  });
  return emulator;
}

describe("an entry of configuration", () => {
  it.each([[[]], [["syslog", "fragmented-echo", "narrow-terminal"]]])(
    "stays text, whatever is in it (%j)",
    async (quirks) => {
      const text = "\nWho? Café\n\nSwitch(config)#\n% Invalid input\n\tend\n";
      const lines = ["interface Vlan2", " description Why? Café", "macro name UP\nno shutdown\n@"];
      const emulator = await entering({ quirks }, `banner motd ~${text}~`, ...lines);
      expect(emulator.runningConfig()).toContain(`banner motd ^C${text}^C\n`);
      expect(emulator.runningConfig()).toContain(" description Why? Café\n");
      expect(emulator.runningConfig()).toContain("macro name UP\nno shutdown\n@\n");
    },
  );

  it("sends no text to a switch that did not ask for it", async () => {
    const { emulator, intent } = await rig({ faults: { reject: /^banner/ } });
    const sent = withSession(intent, (shell) =>
      shell.run("conf t").then(() => shell.enter("banner motd ~\nhostname oops\n~")),
    );
    await expect(sent).rejects.toThrow(/rejected "banner motd ~": % Invalid input/);
    expect(emulator.commands).not.toContain("hostname oops");
  });

  it.each([
    "description a\nreload",
    "banner motd ~a~\nreload",
    "banner motd ~\na~\nreload~",
    "banner motd ~a",
    "macro name A\na@\nreload\n@",
    "certificate 01\nquit\nreload\nquit",
    "description a\x1a",
    `description ${"é".repeat(130)}`,
  ])("is refused as %j", (entry) => expect(() => readEntry(entry, "it")).toThrow(/"it" was not sent/));

  it("is a banner only if its delimiter comes once, at the very end", () => {
    const property = fc.property(fc.string({ unit: fc.constantFrom("~", "\n", "a", " ") }), (text) => {
      const read = () => readEntry(`banner motd ~${text}`, "it");
      if (/^[^~]*~$/.test(text)) expect(read().text).toEqual(text.split("\n").slice(1));
      else expect(read).toThrow();
    });
    fc.assert(property);
  });

  it("is confirmed where IOS asks, in any mode", async () => {
    const emulator = await entering(
      {},
      ...["username a password b", "no username a", "aaa new-model", "no aaa new-model", "ip dhcp pool A", " lease 2"],
      ...["no crypto pki trustpoint TP-self-signed-1900", "interface Gi1/0/9", " access-session closed"],
      ...["crypto pki certificate chain B", " certificate ca 02\n  0A0B\n  quit"],
    );
    expect(emulator.runningConfig()).toMatch(/no aaa new-model.* lease 2.*ca 02\n {2}0A0B\n.* access-session closed/s);
    expect(emulator.runningConfig()).not.toMatch(/username|pki trustpoint/);
  });

  it("may rename the switch, and a revert may rename it back", async () => {
    const { intent } = await rig();
    await withSession(intent, async (shell) => {
      for (const command of ["configure terminal revert timer 5", "hostname core(lab)", "end"])
        await shell.run(command);
      expect(shell.mode).toBe("exec");
      await shell.run("configure revert now");
      expect(await shell.run("show running-config | include ^hostname")).toBe("hostname Switch\n");
    });
  });

  it("keeps its secret out of the error", async () => {
    const answers = [{ to: /^enable/, say: "% Invalid encrypted password: hunter2" }];
    const { intent } = await rig({ faults: { answers } });
    const sent = withSession(intent, (shell) =>
      shell.run("conf t").then(() => shell.enter("enable password 7 hunter2", { shown: "enable password 7 ***" })),
    );
    await expect(sent).rejects.toThrow('"enable password 7 ***": % Invalid encrypted password: <hidden>.');
  });
});

describe("what a switch says", () => {
  const run = async (options, command, keys = {}) =>
    withSession((await rig(options, keys)).intent, (shell) => shell.run(command));

  it("asks for a passcode, and gets the enable secret", async () => {
    const options = { quirks: ["passcode"], enableSecret: "up" };
    expect(await run(options, "show privilege", { enableSecret: "up" })).toContain("level is 15");
    await expect(run(options, "show privilege", { enableSecret: "down" })).rejects.toThrow(/refused the enable secret/);
  });

  it("before it hangs up is quoted", async () => {
    await expect(run({ quirks: ["authorization-failed"] }, "show clock")).rejects.toMatchObject({
      name: "LoginRefused",
      message: expect.stringContaining('said "% Authorization failed." and hung up'),
    });
  });

  it("about the load and the time is no part of a listing", async () => {
    expect(await run({ quirks: ["prompt-timestamp", "never-saved"] }, "show startup-config")).toBe(
      "startup-config is not present\n",
    );
  });

  it("about a lock is a refusal only if another holds it", async () => {
    const say = "Configuration mode locked exclusively by user 'ops' process '13' from terminal '0'. Please try later.";
    expect(await run({ quirks: ["lock-notice"] }, "configure terminal")).toContain("The lock will be cleared");
    await expect(run({ faults: { answers: [{ to: /^conf/, say }] } }, "configure terminal")).rejects.toThrow(/by user/);
    await expect(run({ quirks: ["standby"] }, "configure terminal revert timer 5")).rejects.toThrow(/Standby/);
  });

  it("in a log message is stripped from the configuration", async () => {
    const message = "*Mar  2 10:15:02.123 PSTDST: %SYS-5-CONFIG_I: Configured from console by admin on vty0";
    const say = (output) => output.replace("interface Vlan2\n", `$&${message}\n`);
    const output = await run({ faults: { answers: [{ to: "show running-config", say }] } }, "show running-config");
    expect(output).toContain("interface Vlan2\n ip address");
  });

  it.each(["cst", "PSTDST", "GMT+1", "UTC-03:30", "+03", "2026 CET"])(
    "in a log message may have the zone %s",
    (zone) => {
      expect(withoutUnasked(`a\n*Mar  2 10:15:02.123 ${zone}: %SYS-5-CONFIG_I: Configured\n b`)).toBe("a\n b");
    },
  );
});
