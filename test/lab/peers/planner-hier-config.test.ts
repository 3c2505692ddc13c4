// hier_config predicts what croft's commands do to a configuration, and what its rollback does after them.
import { fileURLToPath } from "node:url";
import { beforeAll, expect, test } from "vitest";
import { $ } from "zx";
import { startEmulator } from "../../../network/emulator/index.ts";
import { parseSavedState, switchSchema } from "../../../network/index.ts";
import { workOut } from "../../../network/plan/plan.ts";
import { ruleFinder } from "../../../network/tree/rule.ts";
import { rules } from "../../../network/tree/rules.ts";
import { login } from "../../network/emulator/terminal.ts";
import { seeded } from "../../support/random.ts";
import { randomPair } from "./planner-pairs.ts";
import { networkPython } from "./switch-programs.ts";

const script = fileURLToPath(new URL("planner-hier-config.py", import.meta.url));
const random = seeded();
const pairs: any[] = Array.from({ length: 300 }, () => randomPair(random));

/** Where hier_config is itself wrong. Each excuses only such lines, in the stanza that was sent such a command. */
// biome-ignore format: a table reads best with one limit on a line
const limits = [
  { why: "it keeps a trunk's add and remove as lines", sent: /allowed vlan (add|remove) /, lines: /trunk allowed vlan/ },
  { why: "it keeps resequence as a line", sent: /access-list resequence/, lines: /access-list resequence/ },
  { why: "it keeps a needless no shutdown as a line", sent: /> no shutdown$/, lines: /^interface Loopback30 > no shutdown$/ },
  { why: "it keeps default as a line", sent: /^default logging trap/, lines: /logging trap/ },
  { why: "it keeps default as a line", sent: /> default exec-timeout/, lines: /exec-timeout/ },
  { why: "its secondary address displaces the primary", sent: /> ip address .* secondary$/, lines: /ip address [\d. ]+$/ },
  { why: "its no ip address removes nothing", sent: /no ip address .* secondary$/, lines: /> (ip address )?[\d. ]+( secondary)?$/ },
];

/** Each line after its heading, as `interface Vlan2 > shutdown`, with no sequence number. */
function flatLines(text) {
  let heading = "";
  return text.split("\n").flatMap((raw) => {
    const line = raw.trim().replace(/ +/g, " ");
    if (/^(!|$|Building|Current|version|end$|no ip address$)/.test(line)) return [];
    if (raw.startsWith(" ")) return `${heading} > ${line.replace(/^\d+ /, "")}`;
    heading = line;
    return line;
  });
}

function differences(actual, expected) {
  const [has, wanted] = [new Set<string>(flatLines(actual)), new Set<string>(flatLines(expected))];
  return [...has.symmetricDifference(wanted)].map((line) => ({ line, fault: has.has(line) ? "left" : "missing" }));
}

const stanza = (line) => (line.includes(" > ") ? line.split(" > ")[0] : "");

/** The run of permits or of denies that each ACL entry is in. Within a run, the order changes nothing. */
function listOrder(text) {
  const entries = flatLines(text).filter((line) => /^ip access-list .* > /.test(line));
  const verb = (line) => line?.match(/^.* > \w+/)[0];
  const runs = {};
  return Object.fromEntries(
    entries.map((line, at) => {
      if (verb(line) !== verb(entries[at - 1])) runs[stanza(line)] = (runs[stanza(line)] ?? 0) + 1;
      return [line, runs[stanza(line)]];
    }),
  );
}

const planned = ({ running, asked }, table = rules) =>
  workOut(switchSchema.parse({ config: asked }), parseSavedState(running), undefined, ruleFinder(table)).plan;

/** Each line of which hier_config's future is not what was asked, with the limit of its own that explains it. */
async function disagreements(judged, table = rules) {
  const cases = judged.flatMap((pair) => {
    const { commands, rollback } = planned(pair, table);
    return [
      { step: "apply", from: pair.running, commands: commands.join("\n"), to: pair.merged },
      { step: "rollback", from: pair.applied, commands: rollback.join("\n"), to: pair.running },
    ];
  });
  const input = JSON.stringify(cases.map(({ from, commands }) => [from, commands]));
  const futures = (await $({ input, quiet: true })`${await networkPython()} ${script}`).json<string[]>();
  return cases.flatMap(({ step, commands, to }, at) =>
    differences(futures[at], to).map(({ line, fault }) => {
      const sent = flatLines(commands).filter((command) => stanza(command) === stanza(line));
      const limit = limits.find((each) => each.lines.test(line) && sent.some((command) => each.sent.test(command)));
      return { pair: at >> 1, step, line, fault, why: limit?.why, sent };
    }),
  );
}

beforeAll(async () => {
  for (const pair of pairs) {
    const emulator = await startEmulator({ ...login, profile: pair.profile, config: pair.running });
    const { commands, rollback } = planned(pair);
    try {
      await emulator.configure(...commands);
      pair.applied = emulator.runningConfig();
      await emulator.configure(...rollback);
      pair.restored = emulator.runningConfig();
    } finally {
      await emulator.stop();
    }
  }
});

test("the emulator, which has none of hier_config's limits, ends with just the lines that were asked", () => {
  for (const { running, asked, merged, applied, restored } of pairs) {
    expect([...differences(applied, merged), ...differences(restored, running)], asked).toEqual([]);
    expect([applied, restored].map(listOrder), asked).toEqual([merged, running].map(listOrder));
  }
});

test("hier_config's future has each wanted line, none that was replaced, and all the others", async () => {
  const found = await disagreements(pairs);
  const tally = Object.entries(Object.groupBy(found, ({ why }) => `${why}`)).map(
    ([why, lines]) => `${lines.length} lines in ${new Set(lines.map(({ pair }) => pair)).size} pairs: ${why}`,
  );
  console.log(`${pairs.flatMap((pair) => planned(pair).commands).length} commands\n${tally.join("\n")}`);
  expect(found.filter(({ why }) => why === undefined).slice(0, 3)).toEqual([]);
});

test.each([
  ["global", "ip access-list (?:standard|extended) _", "apply", /access-list/],
  ["global", "ip pim rp-address _", "apply", /rp-address/],
  ["global", "hostname", "rollback", /hostname/],
  ["interface", "switchport (?:access|trunk native) vlan", "rollback", /switchport access vlan/],
  ["pool", "dns-server", "rollback", /dns-server/],
])("it objects to a planner that lacks the %s rule for %s", async (mode, start, step, lines) => {
  const table = { ...rules, [mode]: rules[mode].filter((rule) => !rule.lines.includes(start)) };
  expect(table[mode]).toHaveLength(rules[mode].length - 1);
  const relevant = pairs.filter(({ asked }) => lines.test(asked)).slice(0, 20);
  const objections = (await disagreements(relevant, table)).filter(({ why }) => why === undefined);
  expect(objections).toContainEqual(expect.objectContaining({ step, line: expect.stringMatching(lines) }));
});
