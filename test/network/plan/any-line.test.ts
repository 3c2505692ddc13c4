import fc from "fast-check";
import { expect, it, vi } from "vitest";
import { applySwitch, switchSchema } from "../../../network/index.ts";
import { adoptConfig } from "../../../network/intent/adopt.ts";
import { script } from "../../../network/plan/commands.ts";
import { surprises } from "../../../network/plan/read-back.ts";
import { consoleSwitch } from "../console.ts";
import { linesOf, scratchFolder } from "../rig.ts";
import { intents, models } from "./intents.ts";

vi.setConfig({ testTimeout: 180_000 });

/** Each case begins on a switch that an earlier intent has filled with lines. */
const holds = (numRuns, arbitrary, work) =>
  fc.assert(
    fc.asyncProperty(models, intents, arbitrary, async (model, earlier, value) => {
      await using device = await consoleSwitch(model);
      await device.apply(earlier);
      await work(device, value);
    }),
    { numRuns, endOnFailure: true },
  );

/** An extended ACL keeps its order. A standard one is printed with its hosts first, in any order. */
const rank = (line) => /^ip access-list extended \S+/.exec(line)?.[0] ?? line;

/** Each line with its heading. IOS prints some lines, such as NTP servers, in the order in which they were entered. */
function placed(lines) {
  let heading = "";
  return lines
    .map((line) => {
      if (!line.startsWith(" ")) heading = line;
      return line.startsWith(" ") ? `${heading} >${line}` : line;
    })
    .toSorted((one, other) => rank(one).localeCompare(rank(other)));
}

it("any intent converges with no surprise, shows no secret, and rolls back to the same text", () =>
  holds(25, intents, async ({ work, enter, state, plan, snapshot }, intent) => {
    const before = await snapshot();
    const { stanzas, comparison, plan: shown } = await work(intent);
    expect(JSON.stringify({ ...shown, record: null })).not.toMatch(/Tr0ub4dor|c0rrect|\$[159]\$/);
    await enter(stanzas);
    const { running, vlans } = await state();
    expect(surprises(comparison, comparison.reader.tree(running, vlans))).toEqual([]);
    expect((await plan(intent)).commands).toEqual([]);
    await enter(script(comparison.target, comparison.running).stanzas);
    expect(placed(await snapshot())).toEqual(placed(before));
  }));

/** An entry that went and came back in separate applies may have a new number, as every entry has after a reload. */
const unnumbered = (lines) => lines.map((line) => line.replace(/^ \d+ (?=permit|deny|remark)/, " "));

it("after any series of intents, the record leads back to the same lines", () =>
  holds(10, fc.array(intents, { minLength: 2, maxLength: 3 }), async ({ apply, plan, snapshot }, series) => {
    const before = await snapshot();
    let record;
    for (const intent of [...series, {}]) {
      record = JSON.parse(JSON.stringify((await apply(intent, record)).record, (_, value) => value ?? undefined));
      expect((await plan(intent, record)).commands).toEqual([]);
    }
    expect(placed(unnumbered(await snapshot()))).toEqual(placed(unnumbered(before)));
    expect(record).toEqual({ format: 2, changes: [] });
  }));

const faults = fc.tuple(intents, fc.constantFrom("reject", "ignore", "dropAt", "dropAfter"), fc.nat());

it("a fault at any step of any intent's apply leaves the switch wholly old or wholly new", async () => {
  const backupDir = scratchFolder();
  const endings = new Set();
  await holds(12, faults, async ({ emulator, plan, snapshot }, [keys, fault, place]) => {
    await emulator.run("write memory");
    const [before, saved] = [await snapshot(), emulator.startupConfig()];
    const login = {
      host: "127.0.0.1",
      port: emulator.port,
      hostKey: emulator.fingerprint,
      username: "admin",
      password: "sesame",
    };
    // Reading, arming, confirming and saving take about twenty commands of their own.
    emulator.inject({ [fault]: 1 + (place % ((await plan(keys)).commands.length + 22)) });
    const outcome = await applySwitch(switchSchema.parse({ ...login, ...keys }), { backupDir }).catch((error) => error);
    const ending = outcome instanceof Error ? (outcome.state ?? "unchanged") : "applied";
    endings.add(ending);

    expect(["unchanged", "restored", "applied"], outcome.message).toContain(ending);
    expect(emulator.revertPending()).toBe(false);
    if (ending === "applied") expect((await plan(keys)).commands).toEqual([]);
    else expect(placed(unnumbered(await snapshot())), outcome.message).toEqual(placed(unnumbered(before)));
    expect(linesOf(emulator.startupConfig())).toEqual(
      linesOf(outcome.save === "saved" ? emulator.runningConfig() : saved),
    );
  });
  expect([...endings]).toEqual(expect.arrayContaining(["restored", "applied"]));
});

it("any switch is adopted whole, with no secret in the text, and plans nothing", () =>
  holds(10, fc.constant(0), async ({ state, plan }) => {
    const { text, secrets } = adoptConfig(await state());
    expect(text).not.toMatch(/Tr0ub4dor|c0rrect|sesame|\$[159]\$/);
    expect(await plan({ config: text, secrets })).toMatchObject({ commands: [], warnings: [] });
  }));
