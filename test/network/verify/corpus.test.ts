import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { readText } from "../../../files/text.ts";
import { switchSchema } from "../../../network/intent/schema.ts";
import { judge } from "../../../network/verify/judge.ts";
import { parseMroute } from "../../../network/verify/mroute.ts";
import * as show from "../../../network/verify/show.ts";
import { corpusPath, describeCorpus } from "../../support/corpus.ts";

function captures(folder) {
  const names = readdirSync(corpusPath("ios", folder)).filter((name) => name.endsWith(".txt"));
  expect(names.length).toBeGreaterThan(0);
  return names.map((name) => ({ name, text: readText(corpusPath("ios", folder, name)) }));
}
const count = (text, pattern) => text.match(pattern)?.length ?? 0;

describeCorpus("captures from real devices", () => {
  test("every route and outgoing interface is read, and only damaged lines are left", () => {
    const damaged = { "genieparser-iosxe-golden_output.txt": 1, "genieparser-iosxe-golden_output10.txt": 3 };
    for (const { name, text } of captures("show-ip-mroute")) {
      const { routes, unparsed } = parseMroute(text);
      expect(routes, name).toHaveLength(count(text, /^\(/gm));
      expect(routes.flatMap((route) => route.outgoing).length, name).toBe(count(text, /(Forward|Prune)\//g));
      expect(unparsed, name).toHaveLength(damaged[name] ?? 0);
    }
  });

  test.each([
    ["show-ip-interface-brief", show.parseInterfaceBrief, / YES /g],
    ["show-ip-pim-interface", show.parsePimInterfaces, / v2\//g],
    ["show-ip-pim-neighbor", show.parsePimNeighbors, / v2 /g],
    ["show-ip-igmp-groups", show.parseIgmpGroups, /^2\d\d\./gm],
    ["show-ip-pim-rp-mapping", show.parseRpMappings, / RP:? \d/g],
  ])("every row of %s is read", (folder, parse, row) => {
    for (const { name, text } of captures(folder)) {
      const { rows, unparsed } = parse(text);
      expect([rows.length, unparsed], name).toEqual([count(text, row), []]);
    }
  });

  test("show ip rpf gives the interface, and the neighbour unless the source is directly connected", () => {
    for (const { name, text } of captures("show-ip-rpf")) {
      const path = show.parseReversePath(text);
      expect(text, name).toContain(`RPF interface: ${path?.interface}\n`);
      expect(text, name).toContain(path?.neighbor ? `(${path.neighbor})\n` : "directly connected");
    }
  });

  test("show ip multicast gives the fallback mode", () => {
    for (const { name, text } of captures("show-ip-multicast")) {
      const fallback = text.includes("Sparse") ? "sparse" : "dense";
      expect(show.parseMulticast(text), name).toEqual({ routing: true, fallback });
    }
  });

  test("no other command's output is taken for a table of routes", () => {
    const others = readdirSync(corpusPath("ios")).filter((name) => /^show-(?!ip-mroute$)/.test(name));
    for (const { name, text } of others.flatMap(captures)) {
      expect(() => parseMroute(text), name).toThrow(/not the output of/);
    }
  });

  test("the table that was published as proof of the recipe shows one pass and one failure", () => {
    const table = parseMroute(readText(corpusPath("ios", "show-ip-mroute", "catalyst-upnp-2017.txt")));
    const upnp = { servers: [{ interface: "po1", address: "192.168.1.3" }], clients: [2, 6] };
    expect(
      judge(switchSchema.parse({ upnp }), { table }).map((each) => [each.check, each.interface, each.status]),
    ).toEqual([
      ["announce", "Vlan2", "idle"],
      ["search", "Vlan2", "fail"],
      ["announce", "Vlan6", "pass"],
      ["search", "Vlan6", "idle"],
    ]);
  });
});
