import { describe, expect, it } from "vitest";
import { driftSwitch, withSession } from "../../../network/index.ts";
import { linesOf, rig } from "../rig.ts";

describe("a whole apply, and an exact reading of the configuration", () => {
  it.concurrent.for([
    "legacy-algorithms",
    "group1-only",
    "close-after-exec",
    "keyboard-interactive",
    "long-hostname",
    "parenthesis-hostname",
    "custom-prompt",
    "prompt-in-banner",
    "syslog",
    "late-terminal-length",
    "stuck-pager",
    "narrow-terminal",
    "fragmented-echo",
    "long-silence",
    "slow-flash",
    "save-confirm",
    "compressed-save",
  ])("survive %s", async (quirk, { expect, onTestFinished }) => {
    const options = { quirks: [quirk], enableSecret: "open?up", minuteMs: quirk === "slow-flash" ? 3000 : 20_000 };
    const keys = { enableSecret: "open?up", legacyAlgorithms: true, revertMinutes: 120 };
    const { intent, apply, running, startup } = await rig(options, keys, onTestFinished);
    expect(await apply()).toMatchObject({ save: "saved", timer: true });
    expect(startup()).toContain(" ip pim passive");
    const shown = linesOf(await withSession(intent, (session) => session.run("show running-config")));
    const trimmed = (lines) => lines.map((line) => line.trimEnd());
    expect(trimmed(shown)).toEqual(trimmed(running()));
  });

  it.concurrent("leaves an unknown question unanswered, and quotes it", async ({ expect, onTestFinished }) => {
    const { emulator, apply, startup } = await rig({ quirks: ["save-unknown-question"] }, {}, onTestFinished);
    expect(await apply()).toMatchObject({
      save: "failed",
      warnings: [expect.stringMatching(/asked ".+", which croft does not answer/)],
    });
    expect(startup()).not.toContain(" ip pim passive");
    expect(emulator.commands.filter((line) => line === "write memory")).toHaveLength(1);
  });
});

describe("a session", () => {
  it("names the setting that an old switch needs", async () => {
    const { intent } = await rig({ quirks: ["legacy-algorithms"] });
    await expect(driftSwitch(intent)).rejects.toThrow(/only old algorithms.*legacyAlgorithms: true/);
  });

  it("names the privilege level when the configuration is refused", async () => {
    const { intent } = await rig({ enableSecret: "up" });
    await expect(driftSwitch(intent)).rejects.toThrow(/privilege level 1.*enableSecret/);
  });

  it.each(["show clock\nreload", "show clock\r", "show ?", "show\tclock", "show clock\x1a", ""])(
    "never sends %j",
    async (command) => {
      const { emulator, intent } = await rig();
      await expect(withSession(intent, (session) => session.run(command))).rejects.toThrow(/was not sent/);
      expect(emulator.commands.join()).not.toMatch(/show|reload/);
    },
  );

  it("keeps overlapping commands apart, and goes on after a rejected one", async () => {
    const { intent } = await rig();
    const commands = ["show privilege", "show nonsense", "show archive"];
    expect(
      await withSession(intent, (session) => Promise.allSettled(commands.map((line) => session.run(line)))),
    ).toMatchObject([
      { value: "Current privilege level is 15\n" },
      { reason: { name: "CommandRejected", reason: expect.stringContaining("Invalid input") } },
      { value: expect.stringContaining("next archive file") },
    ]);
  });

  it("takes an error or a log message that the configuration quotes for text", async () => {
    const { emulator, intent } = await rig();
    const line = "description % Invalid input, see %LINK-3-UPDOWN: overlaps with";
    await emulator.configure("interface Vlan2", line);
    expect(await withSession(intent, (session) => session.run("show running-config"))).toContain(line);
  });
});
