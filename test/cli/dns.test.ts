import { writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { Command } from "commander";
import fc from "fast-check";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { commands } from "../../cli/command-table.ts";
import { address, startRig } from "../services/dns/rig/index.ts";
import { croft } from "../support/croft.ts";
import { scratch } from "../support/scratch.ts";

const parts = new AsyncDisposableStack();
const { folder } = parts.use(scratch());
const list = join(folder, "ads.txt");
let rig;

function respond({ name }) {
  if (name === "broken.example") return { status: 502 };
  if (name === "cloak.example") return { answers: [{ name, type: "CNAME", ttl: 60, data: "x.ads.example" }] };
  return address(name, name === "filtered.example" ? "0.0.0.0" : "192.0.2.1");
}

beforeAll(async () => {
  writeFileSync(list, "! Title\n||ads.example^\n@@||ok.ads.example^\n");
  const groups = { children: { clients: ["192.168.6.0/24"], block: { deny: ["games.example"] } } };
  const settings = { dataDir: folder, block: { lists: [list] }, groups, records: { nas: "192.168.1.3" } };
  rig = parts.use(await startRig({ respond, settings }));
});
afterAll(() => parts.disposeAsync());

/** What a command prints. It runs in this process, which spares each a start of Node. */
async function dns(name, ...words) {
  using log = vi.spyOn(console, "log").mockImplementation(() => {});
  const command = new Command().exitOverride().configureOutput({ writeErr: () => {} });
  (await (commands.dns as any).commands[name].load()).define(command);
  await command.parseAsync(["--data-dir", folder, ...words], { from: "user" });
  return log.mock.calls.join("\n");
}

test("croft dns why names the list, the line and the rule, given the URL of a page", async () => {
  expect(await croft(["dns", "why", "https://www.Ads.example/page", "--data-dir", folder])).toMatchObject({
    exitCode: 0,
    stdout: `www.ads.example (A) is blocked.
  List:     ${list}, line 2
  Rule:     ||ads.example^
To let it through, add www.ads.example to block.allow.
`,
  });
});

test.for<any>([
  [["a.example"], /^a.example \(A\) is not blocked. 127.0.0.1:\d+ answered NOERROR.\n {2}a.example. 300 A 192.0.2.1$/],
  [["cloak.example"], /is blocked.\n {2}Alias of: x.ads.example\n.*line 2/],
  [["ok.ads.example"], /not blocked.*This rule lets it through:.*line 3.*@@\|\|ok.ads.example\^/s],
  [["filtered.example"], /blocks this name itself/],
  [["broken.example"], /gets no answer: the reply has HTTP status 502/],
  [["nas", "--type", "aaaa"], /The converter itself answers NOERROR.\n {2}It has no AAAA record/],
  [["games.example"], /not blocked.*It is blocked for the group children/s],
  [["games.example", "--client", "192.168.6.20"], /is blocked for the group children.*groups.children.block.allow/s],
])("croft dns why %j", async ([words, expected]) => {
  expect(await dns("why", ...words)).toMatch(expected);
});

test("croft dns pause lifts the blocking for that long, and 0 brings it back", async () => {
  const before = Date.now();
  expect(await dns("pause", "1h30m")).toMatch(/^Blocking is paused until \d\d:\d\d:\d\d\.$/);
  expect(Date.parse(rig.status().pausedUntil) - 5_400_000).toSatisfy((since) => since >= before && since <= Date.now());
  expect((await rig.ask("ads.example")).data).toEqual(["192.0.2.1"]);
  expect(await dns("why", "ads.example")).toContain("After that, this rule blocks it");
  expect(await dns("pause", "0")).toBe("Blocking is on.");
  expect((await rig.ask("ads.example")).data).toEqual(["0.0.0.0"]);
  for (const time of ["5", "25h", "soon", ""]) await expect(dns("pause", time)).rejects.toThrow("such as 30s, 5m");
});

test("croft dns flush drops a name and those below it, or everything", async () => {
  const names = ["shop.example", "www.shop.example", "workshop.example"];
  const requests = async () => {
    for (const name of names) await rig.ask(name);
    return names.map((name) => rig.doh.requestsFor(name).length);
  };
  await requests();
  expect(await dns("flush", "shop.example")).toBe("Flushed 2 answers for shop.example and the names below it.");
  expect(await requests()).toEqual([2, 2, 1]);
  await dns("flush");
  expect(await requests()).toEqual([3, 3, 2]);
});

test("croft dns refresh says what each list holds", async () => {
  expect(await dns("refresh")).toBe(`${list}: 2 rules`);
});

test("a folder with no converter is an error that says so", async () => {
  await expect(dns("flush", "--data-dir", join(folder, "other"))).rejects.toThrow("No converter is running");
});

test("the control socket answers any line that is no command with an error", async () => {
  const malformed = fc.record({ command: fc.constantFrom("why", "pause", "refresh"), name: fc.jsonValue() });
  const line = fc.oneof(
    fc.string(),
    fc.json(),
    malformed.map((request) => JSON.stringify(request)),
  );
  await fc.assert(
    fc.asyncProperty(line, async (sent) => {
      const reply = await text(connect(join(folder, "control.sock")).end(`${sent}\n`));
      expect(JSON.parse(reply)).toEqual({ error: expect.any(String) });
    }),
    { numRuns: 50 },
  );
});
