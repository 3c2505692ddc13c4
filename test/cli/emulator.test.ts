import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { quirks } from "../../network/emulator/index.ts";
import { login, openTerminal } from "../network/emulator/terminal.ts";
import { checkout, croft } from "../support/croft.ts";

test("runs a switch from a saved session, with hosts and faults, until it is told to stop", async () => {
  const cwd = mkdtempSync(join(tmpdir(), "croft-emulator-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const svi = (id) => `interface Vlan${id}\r\n ip address 10.0.${id}.1 255.255.255.0\r\n ip pim dense-mode\r\n`;
  const saved = `core#sh run\r\nhostname core\r\nip routing\r\nip multicast-routing \r\n${svi(2)}${svi(3)}end\r\ncore#`;
  writeFileSync(join(cwd, "core.cfg"), `\ufeff${saved}`, "utf16le");
  const flags = "--port 0 --profile c9300 --config core.cfg --sender vl2,10.0.2.9 --listener vl3,10.0.3.9 --log";
  const env = { ...process.env, CROFT_EMULATOR_PASSWORD: login.password };
  const running = croft(["emulator", ...flags.split(" "), "--reject", "/^wr/"], { cwd, env });
  onTestFinished(() => void running.child.kill());

  const [, port] = /127\.0\.0\.1:(\d+) .* SHA256:\S{43}\n/.exec(`${await once(running.stdout, "data")}`)!;
  const { type } = await openTerminal({ port: Number(port) });
  expect(await type("show ip mroute | section 10.0.2.9")).toContain("Vlan3, Forward/Dense");
  expect(await type("write memory")).toContain("% Invalid input");
  running.child.kill("SIGTERM");
  expect(await running).toMatchObject({ exitCode: 0, stderr: "show ip mroute | section 10.0.2.9\nwrite memory\n" });
});

test.each([
  [[], "Set CROFT_EMULATOR_PASSWORD"],
  [["--password", "p", "--sender", "Vlan2,tv"], '"tv" is not a host'],
])("exits 1 for %j", async (flags, message) => {
  const { exitCode, stderr } = await croft(["emulator", "--port", "0", ...flags]);
  expect({ exitCode, stderr }).toEqual({ exitCode: 1, stderr: expect.stringContaining(message) });
});

test("the manual lists every quirk", () => {
  const page = readFileSync(`${checkout}docs/emulator.md`, "utf8");
  const section = page.slice(page.indexOf("## Quirks"), page.indexOf("## Faults"));
  expect(section.match(/(?<=^\| `)[\w-]+/gm)).toEqual(Object.keys(quirks));
});
