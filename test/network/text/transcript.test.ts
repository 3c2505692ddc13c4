import fc from "fast-check";
import { expect, test } from "vitest";
import { cleanTerminal, lastOutput, splitTranscript, typedArguments } from "../../../network/text/transcript.ts";

const back = (count) => "\b".repeat(count);
const pagers = [
  ` --More-- ${back(9)}        ${back(9)}`,
  ` --More-- ${back(10)}          ${back(10)}`,
  " --More--         ",
  ` --More-- ${"^H".repeat(9)}        ${"^H".repeat(9)}`,
  "\x1b[7m--More--\x1b[m\x1b[K",
];

test("keeps each line's indentation under any pager and any colour", () => {
  const line = fc.tuple(fc.stringMatching(/^ {0,4}[a-z][a-z\d ]{0,20}$/), fc.constantFrom("", "\x1b[1;32m", ...pagers));
  fc.assert(
    fc.property(fc.array(line), (lines) => {
      const shown = lines.map(([text, noise]) => `${noise}${text}\x1b[0m`).join("\n");
      expect(cleanTerminal(shown)).toBe(lines.map(([text]) => text).join("\n"));
    }),
  );
});

test("applies backspaces as a terminal does", () => {
  expect(cleanTerminal("den#show ip mrp\b \boute")).toBe("den#show ip mroute");
});

const session = [
  "=~=~=~=~=~=~=~=~=~=~=~= PuTTY log 2026.03.01 10:00:00 =~=~=~=~=~=~=~=~=~=~=~=",
  "den>enable",
  "den#sh run",
  "hostname old",
  "den#show clock",
  "10:00:01.000 UTC Sun Mar 1 2026",
  "den# SHOW RUNNING-CONFIG",
  "banner motd ^C",
  "Room#12",
  "^C",
  "*Mar  1 10:00:02.123: %LINK-3-UPDOWN: Interface Vlan20, changed state to up",
  "end",
  "den#",
].join("\r\n");

test("takes a command's last run, without prompts or syslog, and leaves a banner alone", () => {
  expect(lastOutput(session, "show running-config")).toBe("banner motd ^C\nRoom#12\n^C\n\nend");
  expect(lastOutput(session, "show version")).toBe("");
});

test("says where each output begins, and whether the switch had finished it", () => {
  expect(splitTranscript("den#sh ver\none\nden#sh clock\ntwo\n --More-- ")).toMatchObject([
    { host: "den", command: "sh ver", line: 2, closed: true, stoppedAtPager: false },
    { command: "sh clock", line: 4, closed: false, stoppedAtPager: true },
  ]);
});

test("strips a logger's time from each line", () => {
  expect(
    lastOutput("[2026-03-01 10:00:00.123] den#sh run\n[2026-03-01 10:00:00.456]  shutdown", "show running-config"),
  ).toBe(" shutdown");
});

test("knows a command by its abbreviation", () => {
  expect(typedArguments("do sh ip mro 239.1.1.1|beg x", "show ip mroute")).toEqual(["239.1.1.1", "|", "beg", "x"]);
  expect(typedArguments("sh ip route", "show ip mroute")).toBeUndefined();
});
