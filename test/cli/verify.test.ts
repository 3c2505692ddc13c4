import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, test } from "vitest";
import { startEmulator } from "../../network/emulator/index.ts";
import { fixture, legend, session } from "../network/verify/tables.ts";
import { checkout, croft } from "../support/croft.ts";

const folder = mkdtempSync(join(tmpdir(), "croft-verify-"));
afterAll(() => rmSync(folder, { recursive: true }));

const saved = (input, ...flags) =>
  croft(["verify", "-f", fixture("switches.yaml"), "--mroute", "-", ...flags], { input });

test.concurrent("judges a saved table in every format at once, whatever its encoding and case", async ({ expect }) => {
  const [junit, html] = [join(folder, "new/junit.xml"), join(folder, "report.html")];
  const input = Buffer.from(session.toUpperCase().replaceAll("\n", "\r\n"), "utf16le");
  const { exitCode, stdout } = await saved(input, "--json", "--junit", junit, "--html", html);
  expect(exitCode).toBe(2);
  expect(JSON.parse(stdout).switches).toMatchObject([
    {
      name: "den",
      checks: [
        { check: "announce", interface: "Vlan20", status: "pass" },
        { check: "search", interface: "Vlan20", status: "idle" },
        { check: "announce", interface: "Vlan30", status: "idle" },
        { check: "search", interface: "Vlan30", status: "fail", cause: expect.stringContaining("Prune") },
      ],
    },
  ]);
  expect(readFileSync(junit, "utf8")).toContain('tests="4" failures="1" errors="0" skipped="2"');
  expect(readFileSync(html, "utf8")).toContain("1 of 4 checks fails");
});

test.concurrent("the manual's example is what the command prints, but for where lines wrap", async ({ expect }) => {
  const manual = readFileSync(`${checkout}docs/verify.md`, "utf8");
  const [, command, shown] = /```console\n\$ croft (.*)\n([^`]*)```/.exec(manual)!;
  const { exitCode, stdout } = await croft(command.split(" "), { cwd: fixture("") });
  expect([exitCode, stdout.split(/\s+/)]).toEqual([2, shown.split(/\s+/)]);
  expect(manual).toContain(readFileSync(fixture("home.yaml"), "utf8"));
});

test.concurrent("a saved configuration is refused without its table", async ({ expect }) => {
  const { exitCode, stderr } = await croft([
    "verify",
    "-f",
    fixture("home.yaml"),
    "--running-config",
    fixture("home.txt"),
  ]);
  expect([exitCode, stderr]).toEqual([1, expect.stringContaining("needs --mroute")]);
});

test.concurrent("a quiet switch exits 0, or 2 when strict", async ({ expect }) => {
  const [lenient, strict] = await Promise.all([saved(legend), saved(legend, "--strict")]);
  expect([lenient.exitCode, strict.exitCode]).toEqual([0, 2]);
  expect(lenient.stdout).toContain("0 pass, 0 fail, 4 idle.");
});

test.concurrent("cut-off output exits 1 with no verdicts", async ({ expect }) => {
  const { exitCode, stdout, stderr } = await saved(session.slice(0, 700));
  expect([exitCode, stdout]).toEqual([1, ""]);
  expect(stderr).toMatch(/Standard input: .*cut off/);
});

test.concurrent("a report never overwrites the input", async ({ expect }) => {
  const file = join(folder, "mroute.txt");
  writeFileSync(file, session);
  const { exitCode } = await croft(["verify", "-f", fixture("switches.yaml"), "--mroute", file, "--html", file]);
  expect([exitCode, readFileSync(file, "utf8")]).toEqual([1, session]);
});

test.concurrent("a switch that refuses the login does not hide another's verdicts", async ({ expect }) => {
  const emulator = await startEmulator({ username: "admin", password: "right" });
  const { port, fingerprint: hostKey } = emulator;
  const den = {
    host: "127.0.0.1",
    port,
    hostKey,
    username: "admin",
    password: "right",
    expect: [{ group: "239.1.1.1" }],
  };
  const file = join(folder, "fleet.yaml");
  writeFileSync(file, JSON.stringify({ switches: { attic: { ...den, password: "wrong" }, den } }));
  const { exitCode, stdout } = await croft(["verify", "-f", file, "--json"]).finally(() => emulator.stop());
  expect(exitCode).toBe(1);
  expect(JSON.parse(stdout).switches).toMatchObject([
    { name: "attic", error: expect.any(String) },
    { name: "den", checks: [{ status: "fail", cause: "Multicast routing is off." }] },
  ]);
});

test.concurrent("parse mroute prints the table as JSON", async ({ expect }) => {
  const table = JSON.parse((await croft(["parse", "mroute", fixture("mroute.txt")])).stdout);
  expect(table).toMatchObject({ enabled: true, unparsed: [], routes: { length: 4 } });
  expect(table.routes[0]).toMatchObject({ source: "*", group: "239.255.255.250", flags: "DC", incoming: null });
  expect(table.routes[0].outgoing).toEqual([{ interface: "Vlan20", state: "Forward", mode: "Sparse-Dense" }]);
});
