import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseMroute } from "../../../network/verify/mroute.ts";
import { legend, routeText, session, tableText } from "./tables.ts";

const name = fc.constantFrom("Vlan2", "Vlan20", "Port-channel1", "GigabitEthernet1/0/1.100", "Tunnel0");
const routes = fc.array(
  fc.record({
    source: fc.oneof(fc.constant("*"), fc.ipV4()),
    group: fc.ipV4(),
    flags: fc.stringMatching(/^[DSCLPTJFs]{0,4}$/),
    incoming: fc.option(name),
    outgoing: fc.array(fc.tuple(name, fc.constantFrom("Forward", "Prune")), { maxLength: 4 }),
  }),
  { maxLength: 8 },
);
const whole = parseMroute(session);

test("reads back any table that it is given", () => {
  fc.assert(
    fc.property(routes, (given) => {
      const wanted = given.map((route) => ({
        ...route,
        outgoing: route.outgoing.map(([each, state]) => ({ interface: each, state, mode: "Sparse-Dense" })),
      }));
      expect(parseMroute(tableText(given))).toMatchObject({ enabled: true, unparsed: [], routes: wanted });
    }),
  );
});

test("reads 100,000 routes", () => {
  const many = Array.from({ length: 100_000 }, (_, at) => ({
    source: `10.${at >> 16}.${(at >> 8) & 255}.${at & 255}`,
  }));
  const table = parseMroute(tableText(many));
  expect([table.routes.length, table.routes.at(-1)?.source]).toEqual([100_000, "10.1.134.159"]);
});

test("reads the shapes of tunnels, registration and bidirectional ranges", () => {
  const table = parseMroute(`
(10.0.1.5, 239.1.1.1), 1w2d/-, flags:
  Incoming interface: Vlan10, RPF nbr 2001:db8::1, Registering, using vrf blue
  Outgoing interface list:
    Vlan900, VXLAN v4 Encap: (5000, 239.2.2.2), Forward/Sparse, 1d02h/stopped, flags:
    LISP0.1, 10.9.9.9, Forward/Sparse, 00:00:01/00:02:00, Pkts:4, flags: p
      10.8.8.8, 00:00:01/00:02:00
  Extranet receivers in vrf red:
  (10.0.1.5, 239.1.1.1), 1w2d/stopped, OIF count: 1, flags: T
(*,239.8.0.0/16), 00:01:00/-, RP 10.0.0.1, flags: B
  Bidir-Upstream: Tunnel1, RPF nbr: 10.0.0.2
  Incoming interface list:
    Vlan10, Accepting/Sparse`);
  expect(table).toMatchObject({
    unparsed: [],
    routes: [
      { flags: "", registering: true, outgoing: [{ interface: "Vlan900" }, { nextHop: "10.9.9.9" }] },
      { group: "239.8.0.0/16", rp: "10.0.0.1", incoming: "Tunnel1", accepting: ["Vlan10"], outgoing: [] },
    ],
  });
});

test("tells routing that is off from a table that is empty", () => {
  expect(parseMroute(`IP Multicast Forwarding is not enabled.\n${legend}`)).toMatchObject({
    enabled: false,
    routes: [],
  });
  for (const empty of [legend, `den#sh ip mroute\n${legend}den#`, "Group 239.255.255.250 not found"]) {
    expect(parseMroute(empty)).toEqual({ enabled: true, unparsed: [], routes: [] });
  }
});

describe("as people save it", () => {
  const bare = session.replace(/^den#.*\n/gm, "");
  test.each(
    Object.entries({
      "with no prompts": bare,
      "with no legend": bare.slice(bare.indexOf("(*")),
      "under a title": `Tuesday's table (den)\n=====\n\n${bare}`,
      "with blank lines": session.replaceAll("\n", "\n\n"),
      "with no indentation": session.replace(/^ +/gm, ""),
      "with tabs and trailing spaces": session.replace(/^ +/gm, "\t").replaceAll("\n", "  \n"),
      "from a web page": session.replaceAll(" ", "\u00a0"),
      "from a word processor": session.replaceAll("-", "\u2013"),
      "in a Markdown fence": `\`\`\`text\n${bare}\`\`\`\n`,
      "with a pager on every line": session.replace(/^ /gm, " --More--          "),
      "after an older run": `den#sh ip mro\n${tableText([{ source: "10.9.9.9" }])}${session}`,
      "before other commands": `${session.trim()}sh ip mroute count\nIP Multicast Statistics\nden#exit\n`,
    }),
  )("%s", (_, text) => expect(parseMroute(text)).toEqual(whole));

  test("in one letter case, only for a caller that does not need the flags", () => {
    expect(() => parseMroute(session.toLowerCase())).toThrow(/one letter case/);
    expect(parseMroute(session.toUpperCase(), { anyCase: true }).routes[2]?.outgoing[1]).toEqual({
      interface: "PORT-CHANNEL1",
      state: "Prune",
      mode: "Sparse-Dense",
    });
  });
});

describe("bad input", () => {
  test("cut anywhere but at the end of a route's line, it is an error", () => {
    const accepted = [];
    for (let length = 0; length < session.lastIndexOf("den#"); length++) {
      const text = session.slice(0, length);
      try {
        parseMroute(text);
        accepted.push(text.trimEnd().split("\n").at(-1));
      } catch (error) {
        expect(error.message).toMatch(/cut off|no output/);
      }
    }
    expect([...new Set(accepted)]).toEqual([
      "    Vlan20, Forward/Sparse-Dense, 00:12:40/00:02:11",
      "    Vlan20, Forward/Sparse-Dense, 00:00:21/00:02:11",
      "    Port-channel1, Prune/Sparse-Dense, 00:00:20/00:02:39",
      "  Outgoing interface list: Null",
    ]);
  });

  test.each([
    [session.slice(session.indexOf("  Incoming")), /top of the output is cut off: line 1/],
    [session.replace(/den#\n$/, " --More-- \b\b\b\b\b\b\b\b\b        \b\b\b\b\b\b\b\b\bden#"), /--More--/],
    [session.replace("mroute", "mroute | exclude Vlan30"), /leaves out part of each route/],
    [session + session.replaceAll("den#", "attic#"), /den and attic/],
    ["den#show ip mroute\n        ^\n% Invalid input detected at '^' marker.\nden#", /refused the command/],
    ["Codes: C - connected\nC 10.0.0.0/24 is directly connected, Vlan1", /not the output of "show ip mroute"/],
    ['IP Multicast Routing Table for VRF "default"\n(*, 232.0.0.0/8), uptime: 1d, pim ip', /not the output/],
    [`${legend}(*, FF05::1), 00:01:00/never, RP ::, flags: S\nmore`, /No route could be read/],
  ])("is refused with its cause (%#)", (text, message) => expect(() => parseMroute(text)).toThrow(message));

  test("never gives a damaged route's interfaces to the route above", () => {
    const damaged = routeText({ source: "10.0.0.2", outgoing: ["Vlan6"] }).replace("(10.", "10.");
    const above = { source: "10.0.0.1", outgoing: ["Vlan2"] };
    const table = parseMroute(tableText([above]) + damaged + routeText({ source: "10.0.0.3" }));
    expect(table.routes.map(({ outgoing }) => outgoing.map((each) => each.interface))).toEqual([["Vlan2"], []]);
    expect(table.unparsed).toHaveLength(4);
  });

  test("with any one line lost, no route gains an interface", () => {
    const lines = session.split("\n");
    const pairs = (table) => table.routes.flatMap((route) => route.outgoing.map((to) => route.source + to.interface));
    const tables = lines.flatMap((_, lost) => {
      try {
        return [parseMroute(lines.toSpliced(lost, 1).join("\n"))];
      } catch {
        return [];
      }
    });
    expect(new Set(tables.flatMap(pairs))).toEqual(new Set(pairs(whole)));
  });
});
