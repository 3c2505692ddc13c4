import { readFileSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { corpusPath, describeCorpus } from "../../support/corpus.ts";
import { emulate } from "./terminal.ts";

const group = "239.255.255.250";
const server = { interface: "Po1", group, source: "192.168.1.3" };
const routing = "ip multicast-routing distributed";
const recipe = [routing, "int po1", "ip pim sparse-dense-mode", "int range vl2, vl6", "ip pim passive"];

async function site(lines, options = {}) {
  const emulator = await emulate(options);
  emulator.join({ interface: "Vlan2", group, address: "192.168.2.113" });
  emulator.join({ interface: "Vlan6", group, address: "192.168.6.20" });
  emulator.send(server);
  await emulator.configure(...recipe, ...lines);
  return emulator;
}

/** The interfaces that get the server's packets, or null if it has no route. */
async function reached(emulator) {
  const entry = /^\(192\.168\.1\.3,.*?\n(?=\n|$(?!\n))/ms.exec(await emulator.run("show ip mroute"))?.[0];
  return entry ? (entry.match(/\S+(?=, Forward)/g) ?? []) : null;
}

const both = ["Vlan2", "Vlan6"];

test.each([
  ["the recipe", [], both],
  ["dense mode", ["int po1", "ip pim dense-mode"], both],
  ["no multicast routing", [`no ${routing}`], null],
  ["no unicast routing", ["no ip routing"], null],
  ["no PIM at the server", ["int po1", "no ip pim"], null],
  ["no PIM on a client", ["int vl2", "no ip pim passive"], ["Vlan6"]],
  ["a shut client", ["int vl2", "shutdown"], ["Vlan6"]],
  ["a client with no address", ["int vl2", "no ip address"], ["Vlan6"]],
  ["a client whose VLAN is gone", ["no vlan 2"], ["Vlan6"]],
  ["a server outside its subnet", ["int po1", "ip address 10.0.0.1 255.255.255.0"], null],
  ["sparse mode with no RP", ["int po1", "ip pim sparse-mode"], []],
  ["sparse mode with an RP", ["int po1", "ip pim sparse-mode", "ip pim rp-address 192.168.1.1"], both],
  [
    "an RP for other groups",
    ["int po1", "ip pim sparse-mode", "access-list 1 permit 239.1.1.1", "ip pim rp-address 192.168.1.1 1"],
    [],
  ],
  ["no dense fallback", ["no ip pim dm-fallback"], []],
  [
    "a boundary that permits SSDP",
    ["access-list 1 permit 239.255.0.0 0.0.255.255", "int vl2", "ip multicast boundary 1"],
    both,
  ],
  ["a boundary's implicit deny", ["access-list 1 permit 239.1.1.1", "int vl2", "ip multicast boundary 1"], ["Vlan6"]],
  ["a boundary at the server", ["access-list 1 deny any", "int po1", "ip multicast boundary 1"], null],
])("%s", async (_name, lines, expected) => {
  const emulator = await site(lines);
  expect(await reached(emulator)).toEqual(expected);
  const rule = emulator
    .dataPlane()
    .multicast.find((rule) => rule.group === group && rule.sources.startsWith("192.168.1."));
  expect(rule?.outgoing ?? []).toEqual(expected ?? []);
});

test("an extended boundary judges the source too", async () => {
  const emulator = await emulate({ profile: "c9300" });
  emulator.send(server);
  await emulator.configure("ip multicast-routing", ...recipe.slice(1), `ip igmp static-group ${group}`);
  await emulator.configure("ip access-list extended B", "deny ip host 192.168.1.3 any", "permit ip any any");
  await emulator.configure("int vl6", "ip multicast boundary B out");
  expect(await reached(emulator)).toEqual(["Vlan2"]);
});

test("a stub licence forwards only to or from a passive interface", async () => {
  expect(await reached(await site(["int vl2", "ip pim sparse-dense-mode"], { licence: "ipbase" }))).toEqual(["Vlan6"]);
});

test("a listener that leaves is pruned, and a sender with TTL 1 has no route", async () => {
  const emulator = await site([]);
  emulator.leave({ interface: "vlan 2", group, address: "192.168.2.113" });
  expect(await reached(emulator)).toEqual(["Vlan6"]);
  emulator.send({ ...server, ttl: 1 });
  expect(await reached(emulator)).toBeNull();
});

test("a route counts what it forwards, and expires three minutes after its last packet", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  onTestFinished(() => void vi.useRealTimers());
  const emulator = await site([]);
  vi.advanceTimersByTime(10_000);
  expect(await emulator.run(`show ip mroute ${group} count`)).toContain("Packets forwarded: 10, Packets received: 11");
  emulator.send({ ...server, packets: 1 });
  vi.advanceTimersByTime(179_000);
  expect(await reached(emulator)).toEqual(both);
  vi.advanceTimersByTime(1000);
  expect(await reached(emulator)).toBeNull();
});

test.each([
  ["192.168.6.1", "192.168.6.1"],
  ["10.0.0.1", "192.168.1.1"],
])("of %s and a later 192.168.1.1, the rendezvous point is the higher", async (first, chosen) => {
  const emulator = await site([
    `access-list 10 permit ${group}`,
    `ip pim rp-address ${first} 10`,
    "ip pim rp-address 192.168.1.1",
  ]);
  expect(await emulator.run(`show ip mroute ${group}`)).toContain(`, RP ${chosen}, `);
});

test("the other show commands follow the configuration", async () => {
  const emulator = await site(["ip pim rp-address 192.168.1.1", "no ip pim dm-fallback"]);
  expect(await emulator.run("show ip pim interface")).toMatch(/Port-channel1 +v2\/SD .*\n.*Vlan2 +v2\/P /);
  expect(await emulator.run("show ip pim rp mapping")).toContain("Static\n    RP: 192.168.1.1 (?)");
  expect(await emulator.run("show ip multicast")).toMatch(/Routing: enabled.*Fallback group mode: Sparse/s);
  expect(await emulator.run("show ip igmp groups vlan6")).toMatch(/Accounted\n239.255.255.250 +Vlan6 .* 192.168.6.20$/);
  expect(await emulator.run("show ip igmp interface vlan2")).toContain("IGMP querying router is 192.168.2.1");
  expect(await emulator.run("show ip rpf 192.168.1.3")).toContain("RPF interface: Port-channel1");
  expect(await emulator.run("show ip rpf 10.0.0.1")).toContain("failed, no route exists");
  expect(await emulator.run("show ip mroute 239.9.9.9")).toBe("Group 239.9.9.9 not found");
  await emulator.configure(`no ${routing}`);
  expect(await emulator.run("show ip mroute")).toMatch(/^IP Multicast Forwarding is not enabled\.\n/);
});

test.each([
  [{ interface: "Wlan2" }, /not an interface/],
  [{ group: "10.0.0.1" }, /not a multicast group/],
  [{ source: "tv" }, /not a host/],
])("refuses the sender %j", async (change, message) => {
  const emulator = await emulate();
  expect(() => emulator.send({ ...server, ...change })).toThrow(message);
});

test("senders on passive interfaces can be pruned", async () => {
  const emulator = await site([], { quirks: ["prune-passive-senders"] });
  emulator.send({ interface: "Vlan2", group, source: "192.168.2.113" });
  expect(await emulator.run("show ip mroute 192.168.2.113")).toMatch(
    /flags: PT\n.*\n {2}Outgoing interface list: Null/,
  );
  expect(await reached(emulator)).toEqual(both);
});

describeCorpus("a real Catalyst's table", () => {
  test("is what the emulator prints for the same hosts, timers apart", async () => {
    const real = readFileSync(corpusPath("ios/show-ip-mroute/catalyst-upnp-2017.txt"), "utf8");
    const emulator = await emulate({ quirks: ["prune-passive-senders"] });
    await emulator.configure(...recipe);
    emulator.join({ interface: "Vlan6", group, address: "192.168.6.20" });
    emulator.send({ interface: "Vlan2", group, source: "192.168.2.113" });
    emulator.send(server);
    const timeless = (text) => text.replace(/\d\d:\d\d:\d\d/g, "T").trim();
    expect(timeless(await emulator.run("show ip mroute"))).toBe(timeless(real.replace("switch#show ip mroute", "")));
  });
});
