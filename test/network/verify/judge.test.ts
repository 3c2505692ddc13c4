import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { switchSchema } from "../../../network/intent/schema.ts";
import { parseConfig } from "../../../network/ios/config.ts";
import { judge } from "../../../network/verify/judge.ts";
import { parseMroute } from "../../../network/verify/mroute.ts";
import { legend, tableText } from "./tables.ts";

const group = "239.255.255.250";
const [po1, vlan] = ["Port-channel1", "Vlan20"];
const upnp = { servers: [{ interface: po1, address: "10.0.1.5" }], clients: [vlan] };
const shared = { source: "*", flags: "DC", outgoing: [po1, vlan] };
const server = { source: "10.0.1.5", incoming: po1, outgoing: [vlan] };
const player = { source: "10.0.20.7", incoming: vlan, outgoing: [po1] };
const working = [shared, server, player];

const checksOf = (routes, state?, intent: object = { upnp }) =>
  judge(switchSchema.parse(intent), { table: parseMroute(tableText(routes)), state });
const statuses = (checks) => checks.map(({ status }) => status).join(" ");

/** A switch on which everything is right, but for what is given. */
function stateOf({
  routing = "ip routing",
  global = "",
  onServer = "",
  onClient = "",
  modes = ["sparse-dense", "passive"],
  down = "",
  ...rest
}: any = {}) {
  const ends = [
    [po1, "10.0.1.1", onServer],
    [vlan, "10.0.20.1", onClient],
  ];
  const stanzas = ends.map(
    ([name, address, extra]) => `interface ${name}\n ip address ${address} 255.255.255.0\n ${extra}`,
  );
  return {
    config: parseConfig(["hostname den", routing, global, ...stanzas, "end"].join("\n")),
    platform: { routesByDefault: false },
    multicast: { routing: true, fallback: "dense" },
    links: ends.map(([name, address]) => ({ interface: name, address, state: name === down ? "down" : "up" })),
    pim: ends
      .map(([name, address], at) => ({
        interface: name,
        address,
        mode: modes[at],
        neighbors: 0,
        designatedRouter: address,
      }))
      .filter(({ mode }) => mode),
    members: [server, player].map(({ source, incoming }) => ({ group, interface: incoming, reporter: source })),
    mappings: [],
    ...rest,
  };
}

describe("from a saved table", () => {
  test.each([
    ["both directions forward", working, "pass pass", /forwards 10.0.1.5/],
    ["nothing has been sent", [], "idle idle", /has not sent/],
    ["hosts listen, and nobody sends", [shared], "idle idle", /has not sent/],
    [
      "nobody listens for the server",
      [{ ...server, outgoing: [] }],
      "idle idle",
      /nobody there has joined, or PIM is off/,
    ],
    ["a receiver is left out", [shared, { ...server, outgoing: [] }], "fail idle", /has joined, but/],
    ["a receiver is pruned", [shared, { ...server, outgoing: [[vlan, "Prune"]] }], "fail idle", /Prune state/],
    ["only a VLAN with a longer name is listed", [{ ...server, outgoing: ["Vlan200"] }], "idle idle", /no receiver/],
    ["the server is routed elsewhere", [shared, { ...server, incoming: "Vlan9" }], "fail idle", /RPF check/],
    ["another host sends in the server's place", [{ ...server, source: "10.0.1.6" }], "idle idle", /though 10.0.1.6/],
    ["another group is forwarded", working.map((each) => ({ ...each, group: "239.1.1.1" })), "idle idle", /not sent/],
    [
      "one player of two is stopped",
      [player, { ...player, source: "10.0.20.8", outgoing: [] }],
      "idle fail",
      /10.0.20.8/,
    ],
    ["the entry only records a prune", [{ ...server, flags: "R" }], "idle idle", /has not sent/],
    ["sparse mode has no RP", [{ ...shared, flags: "SJC" }], "fail fail", /no rendezvous point/],
    [
      "sparse mode has only its shared tree",
      [{ ...shared, flags: "SJC", rp: "10.0.1.1" }],
      "idle idle",
      /has not sent/,
    ],
    ["the group is bidirectional", [{ ...shared, flags: "BC", rp: "10.0.1.1" }], "idle idle", /bidirectional/],
  ])("%s", (_, routes, wanted, cause) => {
    const checks = checksOf(routes);
    expect(statuses(checks)).toBe(wanted);
    expect(checks.map((check) => check.cause).join(" ")).toMatch(cause);
  });

  test("everything fails with multicast routing off", () => {
    const table = parseMroute(`IP Multicast Forwarding is not enabled.\n${legend}`);
    const checks = judge(switchSchema.parse({ upnp, expect: [{ group }] }), { table });
    expect(statuses(checks)).toBe("fail fail fail");
    expect(checks[0]?.fix).toContain("ip multicast-routing");
  });

  test("each server has its own checks, but for one in the client's own VLAN", () => {
    const servers = [{ interface: po1 }, { interface: "Vlan9", address: "10.0.9.2" }, { interface: vlan }];
    expect(statuses(checksOf(working, undefined, { upnp: { ...upnp, servers } }))).toBe("pass pass idle fail");
  });

  test("a line that was not understood keeps the result from being a clean pass", () => {
    const table = parseMroute(`${tableText(working)}and so on`);
    expect(judge(switchSchema.parse({ upnp }), { table }).at(-1)).toMatchObject({ check: "output", status: "idle" });
  });

  test.each([
    [{ source: "10.0.1.5", group, incoming: "po1", outgoing: [20] }, "pass", /arrives on Port-channel1 and forwards/],
    [{ group, outgoing: [20, "po1"] }, "pass", /forwards to Vlan20 and Port-channel1/],
    [{ source: "10.0.1.5", group, outgoing: [20, 2] }, "fail", /does not have Vlan2 in/],
    [{ source: "10.0.1.5", group, incoming: 20 }, "fail", /Port-channel1, not Vlan20/],
    [{ group: "239.1.1.1" }, "fail", /no entry/],
  ])("expectation %j gives %s", (expectation, status, cause) => {
    const checks = checksOf(working, undefined, { expect: [expectation] });
    expect(checks).toMatchObject([{ check: "expect", status, cause: expect.stringMatching(cause) }]);
  });
});

describe("with the switch's state, while the table still forwards", () => {
  const acl = (entries) => `ip access-list extended A\n ${entries}`;
  const boundary = "ip multicast boundary 7";
  test.each([
    ["all is well", {}, "pass pass", /forwards/],
    ["PIM is off for the client", { modes: ["dense"] }, "fail fail", /PIM is off on Vlan20/],
    ["IP routing is off", { routing: "" }, "fail fail", /IP routing is off/],
    ["the client's VLAN is shut", { onClient: "shutdown" }, "fail fail", /shut down/],
    ["the client's VLAN has no link", { down: vlan }, "idle idle", /no device on it has a link/],
    ["the server has no link", { down: po1 }, "fail fail", /server has no link/],
    ["the ends are in two VRFs", { onClient: "vrf forwarding guests" }, "fail fail", /guests/],
    [
      "a boundary permits SSDP",
      { global: `access-list 7 permit ${group}`, onClient: boundary },
      "pass pass",
      /forwards/,
    ],
    ["a boundary omits SSDP", { global: "access-list 7 permit 239.1.1.1", onClient: boundary }, "fail fail", /ACL 7/],
    [
      "a boundary is one-way",
      { global: "access-list 7 deny any", onClient: `${boundary} out` },
      "fail pass",
      /boundary/,
    ],
    ["a TTL threshold is too high", { onClient: "ip multicast ttl-threshold 16" }, "fail pass", /TTL/],
    [
      "an ACL drops searches",
      { global: acl("permit igmp any any"), onClient: "ip access-group A in" },
      "pass fail",
      /drops UDP/,
    ],
    [
      "an ACL drops replies",
      { global: acl(`permit ip any host ${group}`), onServer: "ip access-group A in" },
      "pass fail",
      /reply/,
    ],
    [
      "an ACL cannot be judged",
      { global: acl("permit object-group X any any"), onClient: "ip access-group A in" },
      "pass idle",
      /cannot tell/,
    ],
    [
      "only the switch has joined",
      {
        members: [
          { group, interface: po1, reporter: "0.0.0.0" },
          { group, interface: vlan, reporter: "10.0.20.1" },
        ],
      },
      "idle idle",
      /no host there has joined/,
    ],
    ["nobody has joined", { members: [] }, "idle idle", /no host there has joined/],
  ])("%s", (_, change, wanted, cause) => {
    const checks = checksOf(working, stateOf(change));
    expect(statuses(checks)).toBe(wanted);
    expect(checks.map((check) => check.cause).join(" ")).toMatch(cause);
  });
});

describe("with the switch's state, while nothing is forwarded", () => {
  const pruned = [server, player].map((route) => ({ ...route, outgoing: [] }));
  const sparse = (rp, range = "224.0.0.0/4") => ({
    modes: ["sparse", "passive"],
    mappings: [{ rp, groups: { range } }],
  });
  const neighbor = stateOf().pim.map((row) => ({ ...row, neighbors: 1, designatedRouter: "10.0.20.2" }));
  test.each([
    ["a member is left out", pruned, {}, "fail fail", /10.0.20.7 on Vlan20 has joined/],
    ["there is no member", pruned, { members: [] }, "idle fail", /server has not joined the group\./],
    ["another router is the DR", pruned, { pim: neighbor }, "fail fail", /10.0.20.2 is the designated router/],
    ["sparse mode has its RP", [], sparse("10.0.1.1"), "idle idle", /has not sent/],
    ["the RP serves other groups", [], sparse("10.0.1.1", "225.0.0.0/8"), "fail fail", /no rendezvous point/],
    [
      "the RP is out of reach",
      [{ ...shared, flags: "SJC", rp: "10.9.9.9" }],
      sparse("10.9.9.9"),
      "fail fail",
      /no PIM route/,
    ],
    ["dense fallback is off", [], { multicast: { routing: true, fallback: "sparse" } }, "fail fail", /fall back/],
  ])("%s", (_, routes, change, wanted, cause) => {
    const checks = checksOf(routes, stateOf(change));
    expect(statuses(checks)).toBe(wanted);
    expect(checks.map((check) => check.cause).join(" ")).toMatch(cause);
  });
});

test("passes only when a real sender's route forwards, and gives every other verdict a fix", () => {
  const name = fc.constantFrom(po1, vlan, "Vlan2");
  const route = fc.record({
    source: fc.constantFrom("*", "10.0.1.5", "10.0.20.7"),
    group: fc.constantFrom(group, group, "239.1.1.1"),
    incoming: name,
    outgoing: fc.array(fc.tuple(name, fc.constantFrom("Forward", "Prune")), { maxLength: 4 }),
  });
  let passes = 0;
  fc.assert(
    fc.property(fc.array(route, { maxLength: 5 }), fc.constantFrom(undefined, stateOf()), (routes, state) => {
      for (const { check, status, fix } of checksOf(routes, state)) {
        const [from, to] = check === "announce" ? [po1, vlan] : [vlan, po1];
        const proof = routes
          .filter((each) => each.group === group && each.incoming === from && each.source !== "*")
          .filter((each) => check === "search" || each.source === "10.0.1.5")
          .some(({ outgoing }) => outgoing.some(([each, forwarding]) => each === to && forwarding === "Forward"));
        if (status === "pass") passes++;
        expect(status === "pass" ? proof : fix).toBeTruthy();
      }
    }),
    { numRuns: 500 },
  );
  expect(passes).toBeGreaterThan(20);
});
