import fc from "fast-check";
import { Netmask } from "netmask";
import { expect, it } from "vitest";
import { consoleSwitch } from "../console.ts";
import { models } from "./intents.ts";

const sources = ["10.0.0.0 0.0.0.255", "10.0.0.0 0.0.255.255", "10.0.1.0 0.0.0.255", "10.0.0.0 0.255.255.255"];
const senders = ["10.0.0.1", "10.0.1.1", "10.0.2.1", "10.1.0.1", "11.0.0.1"];
const lists = fc.uniqueArray(fc.tuple(fc.constantFrom("permit", "deny"), fc.constantFrom(...sources)), {
  minLength: 1,
  selector: ([, source]) => source,
});

const config = (type, entries) =>
  [
    `ip access-list ${type} GUARD`,
    ...entries.map(([verb, source]) => (type === "standard" ? ` ${verb} ${source}` : ` ${verb} ip ${source} any`)),
    "interface Vlan6",
    " ip access-group GUARD in",
  ].join("\n");

/** What the ACL on Vlan6 does with each sender, read from the emulator's text. One with no entry permits all. */
function verdicts(text) {
  const name = /ip access-group (\S+) in/.exec(text)?.[1];
  const body = new RegExp(`^ip access-list \\S+ ${name}\\r?\\n((?: .*\\r?\\n)*)`, "m").exec(text)?.[1] ?? "";
  const entries = [...body.matchAll(/(permit|deny) +(?:ip )?([\d.]+) ([\d.]+)/g)];
  const holds = (sender, [, , base, wildcard]: string[]) =>
    new Netmask(
      base,
      wildcard.replace(/\d+/g, (byte) => `${255 - Number(byte)}`),
    ).contains(sender);
  return senders.map((sender) =>
    entries.length === 0 ? "permit" : (entries.find((entry) => holds(sender, entry))?.[1] ?? "deny"),
  );
}

it("while a bound ACL changes, each packet is treated as by the old list or by the new", () =>
  fc.assert(
    fc.asyncProperty(
      models,
      fc.constantFrom("standard", "extended"),
      lists,
      lists,
      async (model, type, first, second) => {
        const moments: string[][] = [];
        let watching = false;
        await using device = await consoleSwitch({ ...model, onChange: () => watching && moments.push(now()) });
        const now = () => verdicts(device.emulator.runningConfig());
        await device.apply({ config: config(type, first) });
        const old = now();
        watching = true;
        const { commands } = await device.apply({ config: config(type, second) });
        const fresh = verdicts(`${config(type, second)}\n`);
        expect(now()).toEqual(fresh);
        expect(moments.length).toBeGreaterThanOrEqual(commands.length);
        const strays = moments.filter((moment) =>
          moment.some((verdict, at) => verdict !== old[at] && verdict !== fresh[at]),
        );
        expect(strays, commands.join("\n")).toEqual([]);
      },
    ),
    { numRuns: 40 },
  ));
