import { expect, test } from "vitest";
import { wholeConfiguration } from "../../../network/text/configuration.ts";
import { lastOutput } from "../../../network/text/transcript.ts";

const config = (name) => `hostname ${name}\ninterface Vlan2\n ip pim passive\nend`;

test.each(["write terminal", "wr t", "more system:running-config"])(
  "reads a log of %s that ends at no prompt",
  (command) => {
    expect(wholeConfiguration(`Switch#${command}\n${config("Switch")}\n`).trim()).toBe(config("Switch"));
  },
);

test("refuses a log with the configurations of two switches", () => {
  const log = `edge#show running-config\n${config("edge")}\ncore#write terminal\n${config("core")}\ncore#`;
  expect(() => wholeConfiguration(log)).toThrow(/two switches, edge and core/);
});

test("follows a switch that the log renames", () => {
  const log = `a#sh run\n${config("a")}\na#conf t\na(config)#hostname b\nb(config)#do sh run\n${config("b")}\nb#`;
  expect(wholeConfiguration(log)).toBe(config("b"));
});

test.each(["Time source is NTP, 10:15:02.123 UTC Mon Mar 2 2026", "No time source, *10:15:02.123 UTC Mon Mar 2 2026"])(
  "passes over the header of `exec prompt timestamp`: %s",
  (time) => {
    const header = `Load for five secs: 1%/0%; one minute: 1%; five minutes: 1%\n${time}\n`;
    const log = `a#show startup-config\n${header}\nstartup-config is not present\na#`;
    expect(lastOutput(log, "show startup-config").trim()).toBe("startup-config is not present");
  },
);

test.each(["cst", "PSTDST", "GMT+1", "UTC-03:30"])("passes over a log message with the zone %s", (zone) => {
  const message = `*Mar  2 10:15:02.123 ${zone}: %SYS-5-CONFIG_I: Configured from console`;
  expect(wholeConfiguration(config("a").replace("Vlan2", `Vlan2\n${message}`))).not.toContain("SYS-5");
});
