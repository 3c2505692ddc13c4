import fc from "fast-check";
import { expect, test } from "vitest";
import { switchSchema } from "../../../network/intent/schema.ts";
import { layOut } from "../../../network/report/diagram.ts";
import { htmlReport } from "../../../network/report/html.ts";
import { junitReport } from "../../../network/report/junit.ts";
import { checkRows } from "../../../network/report/rows.ts";
import { judge } from "../../../network/verify/judge.ts";
import { parseMroute } from "../../../network/verify/mroute.ts";
import { session } from "../verify/tables.ts";

const server = { interface: "Port-channel1", address: "10.0.1.5" };
const checks: any[] = [
  { check: "announce", interface: "Vlan20", status: "pass", cause: "It works.", server },
  { check: "search", interface: "Vlan20", status: "idle", cause: "Quiet.", fix: "Wait.", server },
  { check: "search", interface: "Vlan30", status: "fail", cause: "Pruned.", fix: "Join.", server },
];
const reportOf = (switches, strict = false) => ({ switches, strict, at: new Date(0) });
const den = { name: "den", result: { checks, origin: "10.0.0.2" } };
const tagsOf = (text) => text.match(/<[^>]*>/g).map((tag) => tag.replace(/"[^"]*"/g, '""'));

test("JUnit skips an idle check, or fails it when strict, and counts an unreachable switch as an error", () => {
  const switches = [den, { name: "attic", error: "No route." }];
  const xml = junitReport(reportOf(switches));
  expect(xml).toContain('<testsuites name="croft verify" tests="4" failures="1" errors="1">');
  expect(xml).toContain('<skipped message="Quiet."/>');
  expect(xml).toContain('<failure type="fail" message="Pruned.">Pruned. Join.</failure>');
  expect(xml).toContain('<error message="No route."/>');
  expect(junitReport(reportOf(switches, true))).toContain('tests="3" failures="2" errors="0" skipped="0"');
});

test("the page draws each flow, links it to its row, and refers to nothing outside itself", () => {
  const page = htmlReport(reportOf([den]));
  expect(page).toContain("<h1>1 of 3 checks fails</h1>");
  for (const [row, { status }] of checks.entries()) {
    expect(page).toContain(`<a class="flow ${status}" href="#s0c${row}">`);
    expect(page).toContain(`<tr id="s0c${row}" class="${status}">`);
  }
  expect(page).not.toMatch(/<script|<link|src=|url\(|@import|href="[^#]/);
});

test("the page shows each leg under its check, with what the ACLs do to it", () => {
  const legs = [
    { leg: "join", from: "Port-channel1", packet: "IGMP", ruling: "permit", reason: "Meets no ACL" },
    { leg: "search", from: "Vlan30", to: "Port-channel1", packet: "UDP", ruling: "deny", reason: "Dropped by TV" },
  ];
  const page = htmlReport(
    reportOf([{ ...den, result: { ...den.result, checks: [checks[0], { ...checks[2], legs }] } }]),
  );
  expect(page.match(/<li class="\w+"><b>\D .*/g).map((item) => item.replace(/<\/?(?:b|span|small)>/g, ""))).toEqual([
    '<li class="pass">✓ join IGMP Port-channel1 → the switch. Meets no ACL.</li>',
    '<li class="fail">✕ search UDP Vlan30 → Port-channel1. Dropped by TV.</li>',
  ]);
});

test.each([htmlReport, junitReport])("text from a switch never becomes markup (%#)", (format) => {
  const withText = (text) =>
    format(
      reportOf([
        { name: text, error: text },
        {
          name: text,
          result: {
            origin: text,
            checks: [
              {
                ...checks[2],
                interface: text,
                cause: text,
                fix: text,
                legs: [{ from: text, to: text, packet: text, reason: text, ruling: "deny" }],
              },
            ],
          },
        },
      ]),
    );
  const unit = fc.constantFrom("<b>", '"', "&", "]]>", "{{>page.css}}", "\0", "\x1b", "\ud800", "\n", "é");
  fc.assert(
    fc.property(fc.string({ unit, minLength: 1 }), (text) => {
      const output = withText(text);
      expect(tagsOf(output)).toEqual(tagsOf(withText("plain")));
      expect(output).not.toMatch(/&(?!#\d+;)|[^\P{Cc}\n]|\p{Cs}/u);
    }),
    { numRuns: 30 },
  );
});

test("a drawing that is too large keeps its failures", () => {
  const many = Array.from({ length: 300 }, (_, at) => ({ ...checks[0], interface: `Vlan${at + 100}` }));
  const diagram = layOut([...many, checks[2]], undefined);
  expect([diagram?.omitted, diagram?.paths.at(-1)?.status]).toEqual([45, "fail"]);
});

test("an expectation that fails on one interface is drawn as cut on that one alone", () => {
  const goal = switchSchema.parse({ expect: [{ source: "10.0.1.5", group: "239.255.255.250", outgoing: [20, 30] }] });
  const judged = judge(goal, { table: parseMroute(session) });
  expect(judged).toMatchObject([{ status: "fail", reached: ["Vlan20"] }]);
  expect(layOut(judged, undefined)?.right).toMatchObject([
    { title: "Vlan20", lanes: [{ status: "pass" }] },
    { title: "Vlan30", lanes: [{ status: "fail" }] },
  ]);
});

test("the table wraps to the terminal, and shows an idle check's fix only when strict", () => {
  const long = { ...checks[1], cause: "word ".repeat(12).trim() };
  expect(checkRows([["den", long]], false, 73).map((row) => row.at(-1))).toEqual(
    Array(2).fill("word word word word word word"),
  );
  expect(checkRows([["den", checks[1]]], true, 40)).toEqual([
    ["den", "search", "Vlan20 → 10.0.1.5", "idle", "Quiet."],
    ["", "", "", "", "Fix: Wait."],
  ]);
});
