import { describe, expect, test } from "vitest";
import { switchSchema } from "../../../network/intent/schema.ts";
import { parseSavedState } from "../../../network/ios/state.ts";
import { withSession } from "../../../network/ssh/session.ts";
import { judge } from "../../../network/verify/judge.ts";
import { verifySwitch } from "../../../network/verify/live.ts";
import { parseMroute } from "../../../network/verify/mroute.ts";
import { savedMulticastState } from "../../../network/verify/saved.ts";
import { rig } from "../rig.ts";

const group = "239.255.255.250";
const nas = { interface: "Po1", address: "192.168.1.3", ports: [8200] };
const hosts = { Po1: "192.168.1.3", Vlan2: "192.168.2.10" };

const running = ({ top = "", onServer = "", onClient = "", pim = "ip pim passive" }) => `hostname den
ip routing
ip multicast-routing distributed
vlan 2
${top}
interface Port-channel1
 no switchport
 ip address 192.168.1.1 255.255.255.0
 ip pim sparse-dense-mode
 ${onServer}
interface Vlan2
 ip address 192.168.2.1 255.255.255.0
 ${pim}
 ${onClient}
end`;

const acl = (...entries) => ["ip access-list extended TV", ...entries].join("\n ");
const inbound = (...entries) => ({ top: acl(...entries), onClient: "ip access-group TV in" });
const outbound = (...entries) => ({ top: acl(...entries), onClient: "ip access-group TV out" });
const byName = (checks) => Object.fromEntries(checks.map((check) => [check.check, check]));
const statuses = (checks) =>
  Object.values<any>(checks)
    .map(({ status }) => status)
    .join(" ");

async function live(
  config,
  { server = nas, joins = hosts, sends = hosts, ttl = 4 }: any = {},
  change = (_, output) => output,
) {
  const { emulator, intent } = await rig({ config: running(config) }, { upnp: { servers: [server], clients: [2] } });
  for (const [name, address] of Object.entries<string>(joins)) emulator.join({ interface: name, group, address });
  for (const [name, source] of Object.entries<string>(sends)) emulator.send({ interface: name, group, source, ttl });
  const checks = await withSession(intent, (session) =>
    verifySwitch({ run: async (command) => change(command, await session.run(command)) } as any, intent),
  );
  const table = parseMroute(await emulator.run("show ip mroute"));
  const saved = judge(intent, { table, state: savedMulticastState(parseSavedState(emulator.runningConfig())) });
  return { checks: byName(checks), saved: byName(saved) };
}

/** The verdicts on a configuration alone, where no host has been heard. */
function quiet(config, server: object = nas) {
  const intent = switchSchema.parse({ upnp: { servers: [server], clients: [2] } });
  const state = savedMulticastState(parseSavedState(running(config)));
  return byName(judge(intent, { table: { enabled: true, unparsed: [], routes: [] }, state }));
}

describe("announce, search, media and events, from a switch and from its saved output alike", () => {
  const notify = `permit udp any host ${group} eq 1900`;
  const tcp = "permit tcp any any";
  const noIgmp = ["deny igmp any any", "permit ip any any"];
  test.each([
    ["no ACL", {}, {}, "pass pass pass pass", "media", /lets 192.168.2.10 open TCP to 192.168.1.3 port 8200/],
    [
      "replies only from port 1900",
      outbound(notify, "permit udp host 192.168.1.3 eq 1900 any", tcp),
      {},
      "pass idle pass pass",
      "search",
      /port that 192.168.1.3 picks. It passes from port 1900, and is dropped from ports 1024-1899 and 1901-65535/,
    ],
    [
      "replies only from above port 1900",
      outbound(notify, "permit udp host 192.168.1.3 gt 1900 any", tcp),
      {},
      "pass idle pass pass",
      "search",
      /passes from ports 1901-65535, and is dropped from ports 1024-1900/,
    ],
    [
      "no IGMP from players",
      inbound(...noIgmp),
      { joins: { Po1: hosts.Po1 } },
      "fail pass pass pass",
      "announce",
      /ACL TV, inbound on Vlan2, drops IGMP .* by "(10 )?deny +igmp any any"/,
    ],
    [
      "no IGMP from the server",
      { top: acl(...noIgmp), onServer: "ip access-group TV in" },
      { joins: { Vlan2: hosts.Vlan2 } },
      "pass fail pass pass",
      "search",
      /ACL TV, inbound on Port-channel1, drops IGMP .* by "(10 )?deny +igmp any any"/,
    ],
    [
      "no TCP to the server",
      inbound("deny tcp any host 192.168.1.3", "permit ip any any"),
      {},
      "pass pass fail fail",
      "media",
      /drops TCP from 192.168.2.10 to 192.168.1.3 port 8200 .* by "(10 )?deny +tcp any host 192.168.1.3"/,
    ],
    [
      "only answers go to players",
      outbound("permit udp any any", "permit tcp any any established"),
      {},
      "pass pass pass fail",
      "events",
      /ACL TV, outbound on Vlan2, drops TCP from 192.168.1.3 to 192.168.2.10 \(an event\) by its implicit deny/,
    ],
  ])("%s", async (_, config, traffic, wanted, name, cause) => {
    for (const checks of Object.values(await live(config, traffic))) {
      expect(statuses(checks)).toBe(wanted);
      expect(checks[name].cause).toMatch(cause);
    }
  });

  test("a server without ports has the two checks that it always had", async () => {
    const { checks } = await live({}, { server: { ...nas, ports: undefined } });
    expect(Object.keys(checks)).toEqual(["announce", "search"]);
  });
});

describe("on a quiet network", () => {
  const all = "permit ip any any";
  const port = (lines) =>
    `${acl("deny tcp any any", all)}\ninterface GigabitEthernet1/0/1\n ${lines}\n ip access-group TV in`;
  test.each([
    ["an ACL that drops everything fails at once", inbound("deny ip any any"), "fail fail fail fail"],
    ["an ACL that lets in one host is no proof", inbound("permit ip host 192.168.2.10 any"), "idle idle idle idle"],
    ["no player has the switch's address", inbound("deny ip host 192.168.2.1 any", all), "idle idle pass pass"],
    [
      "a connection needs more than its first packet",
      inbound("deny tcp any any established", all),
      "idle idle fail fail",
    ],
    ["a server sends no event from its own port", inbound("deny tcp any any eq 8200", all), "idle idle fail pass"],
    ["IGMP version 2 reports to the group", inbound("deny igmp any host 224.0.0.22", all), "idle idle pass pass"],
    [
      "IGMP version 3 does not",
      { ...inbound("deny igmp any host 224.0.0.22", all), pim: "ip pim passive\n ip igmp version 3" },
      "fail idle pass pass",
    ],
    [
      "an IGMP filter leaves the group out",
      { top: "access-list 7 permit 239.1.1.1", onClient: "ip igmp access-group 7" },
      "fail idle pass pass",
    ],
    [
      "two ACLs that each pass some ports pass none together",
      {
        top: `${acl("permit udp any gt 5000 any", "permit igmp any any")}\naccess-list 101 permit udp any lt 5000 any`,
        onServer: "ip access-group TV in",
        onClient: "ip access-group 101 out",
      },
      "fail fail fail fail",
    ],
    ["a port's ACL may be in the way", { top: port("switchport access vlan 2") }, "idle idle idle idle"],
    ["a port of another VLAN is not", { top: port("switchport access vlan 20") }, "idle idle pass pass"],
    ["a VLAN map is not read", { top: "vlan filter KIDS vlan-list 1-3,9" }, "idle idle idle idle"],
    ["nor is a routing policy", { onClient: "ip policy route-map VPN" }, "idle idle idle idle"],
    ["nor is a firewall between zones", { onServer: "zone-member security LAN" }, "idle idle idle idle"],
    [
      "one zone has no firewall inside it",
      { onServer: "zone-member security LAN", onClient: "zone-member security LAN" },
      "idle idle pass pass",
    ],
    ["unicast needs no PIM", { pim: "" }, "fail fail pass pass"],
  ])("%s", (_, config, wanted) => expect(statuses(quiet(config))).toBe(wanted));

  test("a routing policy is named, and casts no doubt on multicast", () => {
    const { search, media } = quiet({ onClient: "ip policy route-map VPN" });
    expect(media.cause).toMatch(/^croft cannot tell whether the routing policy VPN on Vlan2 permits TCP from/);
    expect(search.legs.map(({ ruling }) => ruling)).toEqual(["permit", "permit", "permit"]);
  });

  test("each check lists its legs", () => {
    const { announce, search, media, events } = quiet(outbound("deny tcp any eq 8200 any", all));
    const legs = [announce, search, media, events].map((check) => check.legs.map(({ leg }) => leg).join(" "));
    expect(legs).toEqual(["join notify", "join search reply", "request stream", "event receipt"]);
    expect(media.legs).toMatchObject([
      { from: "Vlan2", to: "Port-channel1", ruling: "permit" },
      {
        from: "Port-channel1",
        to: "Vlan2",
        ruling: "deny",
        packet: "TCP from 192.168.1.3 port 8200 to 192.168.2.0/24",
      },
    ]);
  });

  test.each([
    ["in", inbound],
    ["out", outbound],
  ])("the lines that the failures offer, one after another, open a closed ACL %s", (_, bind) => {
    const entries = ["deny ip any any"];
    const failure = () => Object.values<any>(quiet(bind(...entries))).find(({ status }) => status === "fail");
    for (let next = failure(); next && entries.length < 9; next = failure()) {
      entries.unshift(/^Add "(.*)" to ACL TV, above "deny ip any any"\.$/.exec(next.fix)![1]);
    }
    const rulings = Object.values<any>(quiet(bind(...entries))).flatMap(({ legs }) => legs.map(({ ruling }) => ruling));
    expect([entries.length, new Set(rulings)]).toEqual([5, new Set(["permit"])]);
  });

  test("a mend takes a free sequence number, and the form of a standard list", () => {
    expect(quiet(inbound("10 permit udp any any", "20 deny tcp any any")).media.fix).toBe(
      'Add "19 permit tcp 192.168.2.0 0.0.0.255 host 192.168.1.3 eq 8200" to ACL TV, above "20 deny tcp any any".',
    );
    expect(quiet({ top: "access-list 7 permit 10.0.0.1", onClient: "ip access-group 7 out" }).media.fix).toBe(
      'Add "permit host 192.168.1.3" at the end of ACL 7.',
    );
  });
});

describe("the usual causes", () => {
  test("a TTL of 1 looks like silence, and the verdict says so and names the probe", async () => {
    const { announce } = (await live({}, { ttl: 1 })).checks;
    expect(announce).toMatchObject({
      status: "idle",
      cause: expect.stringMatching(/TTL of 1.*cannot tell these apart/),
    });
    expect(announce.fix).toContain("croft probe ssdp --to 192.168.1.3");
  });

  test.each([
    ["", true],
    ["ip igmp snooping querier", false],
    ["no ip igmp snooping vlan 2", false],
    ["ip igmp snooping querier\nno ip igmp snooping vlan 2 querier", true],
  ])("without PIM and with %j, snooping with no querier is named: %s", (top, named) => {
    expect(quiet({ top, pim: "" }).announce.cause.includes("snooping with no querier")).toBe(named);
  });

  const far = { ...nas, address: "10.0.5.3", routed: true };
  const route = (via) => ({ top: `ip route 10.0.5.0 255.255.255.0 ${via}` });
  const behind = { server: far, joins: { Vlan2: hosts.Vlan2 }, sends: { ...hosts, Po1: far.address } };
  const neighbor = (command, output) =>
    command === "show ip pim neighbor"
      ? `${output}\n192.168.1.2 Port-channel1 00:01:41/00:01:32 v2 1 / DR S P G`
      : output;

  test.each([
    [
      "is no PIM router",
      route("192.168.1.2"),
      undefined,
      "pass fail pass pass",
      /192.168.1.2 on Port-channel1, which is not a PIM neighbour/,
    ],
    ["has not joined", route("192.168.1.2"), neighbor, "pass fail pass pass", /neighbour, 192.168.1.2, has not asked/],
    [
      "is on another interface",
      route("192.168.2.2"),
      neighbor,
      "fail fail idle idle",
      /RPF interface of 10.0.5.3 is Vlan2, with the neighbour 192.168.2.2/,
    ],
    ["is unknown", {}, neighbor, "fail fail idle idle", /no route to 10.0.5.3/],
  ])("the router in front of a server %s", async (_, config, change, wanted, cause) => {
    const { checks } = await live(config, behind, change);
    expect([statuses(checks), checks.search.cause]).toEqual([wanted, expect.stringMatching(cause)]);
  });

  test("a routed server passes by way of its neighbour, which both verdicts name", async () => {
    const noMember = (command, output) => neighbor(command, output).replace(/^.*Port-channel1.* 10\.0\.5\.3.*$/m, "");
    const joins = { ...hosts, Po1: far.address };
    for (const checks of Object.values(await live(route("192.168.1.2"), { ...behind, joins }, noMember))) {
      expect(statuses(checks)).toBe("pass pass pass pass");
      expect(checks.announce.cause).toContain("from Port-channel1, by its RPF neighbour 192.168.1.2, to Vlan2");
      expect(checks.search.cause).toContain("where 192.168.1.2 takes over");
      expect(checks.search.legs[0].packet).toBe("PIM from 192.168.1.2 to 224.0.0.13");
    }
  });

  test("a server outside its interface's subnet is told of routed", () => {
    expect(quiet({}, { ...far, routed: false }).announce).toMatchObject({
      status: "fail",
      fix: expect.stringContaining("routed: true"),
    });
  });
});
