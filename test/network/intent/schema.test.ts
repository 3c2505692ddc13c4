import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { parseInterfaceName, switchSchema } from "../../../network/index.ts";

const upnp = { servers: [{ interface: "Po1" }], clients: [2] };
const problems = (input) =>
  switchSchema.safeParse(input).error?.issues.map(({ path, message }) => `${path.join(".")}: ${message}`);

describe("interface names", () => {
  it.each([
    ["po1", "Port-channel1"],
    ["port channel 1", "Port-channel1"],
    ["PortChannel01", "Port-channel1"],
    ["vlan 2", "Vlan2"],
    [" Vl2 ", "Vlan2"],
    ["2", "Vlan2"],
    ["Gi1/0/1", "GigabitEthernet1/0/1"],
    ["g0/0.100", "GigabitEthernet0/0.100"],
    ["Tw1/0/1", "TwoGigabitEthernet1/0/1"],
    ["Twe1/1/1", "TwentyFiveGigE1/1/1"],
    ["fa0/1", "FastEthernet0/1"],
  ])("reads %j as %s", (typed, name) => expect(parseInterfaceName(typed)).toBe(name));

  it.each(["", "Vlan", "0", "4095", "1/0/1", "wifi0", "Vlan2\n", "Vlan2\nreload", "Vlan2?", "Gi1/0/1-4"])(
    "refuses %j",
    (typed) => expect(parseInterfaceName(typed)).toBeUndefined(),
  );

  it("gives only plain names, which read as themselves", () => {
    const pieces = fc.constantFrom("po", "Vlan", "gi", " ", "1", "02", "/", ".", "\n", "?", "-", "\t");
    fc.assert(
      fc.property(fc.array(pieces, { maxLength: 5 }), (typed) => {
        const name = parseInterfaceName(typed.join("")) ?? "Vlan1";
        expect(name).toMatch(/^[A-Za-z-]+[\d/.]+$/);
        expect(parseInterfaceName(name)).toBe(name);
      }),
      { numRuns: 1000 },
    );
  });
});

describe("an intent", () => {
  it("names each client once, and reads back as itself", () => {
    const intent = switchSchema.parse({ upnp: { ...upnp, clients: [2, "vlan 2", "Vl6"] } });
    expect(intent.upnp.clients).toEqual(["Vlan2", "Vlan6"]);
    expect(switchSchema.parse(JSON.parse(JSON.stringify(intent)))).toEqual(intent);
  });

  it.each([
    [{ vlans: [{ id: 2, name: "tv\nreload" }] }, /^vlans.0.name: /],
    [{ vlans: [{ id: 2, name: "tv\n" }] }, /^vlans.0.name: /],
    [{ vlans: [{ id: 2, name: "tv?" }] }, /^vlans.0.name: /],
    [{ vlans: [{ id: 1, name: "main" }] }, /VLAN 1 be renamed/],
    [{ vlans: [{ id: 1003 }] }, /reserves/],
    [{ vlans: [{ id: 2 }, { id: 2 }] }, /^vlans.1.id: VLAN 2 is listed twice/],
    [{ vlans: [{ id: 2, address: "10.0.2.0/24" }] }, /the switch's own address/],
    [{ vlans: [{ id: 2, address: "10.0.2.1" }] }, /prefix length/],
    [
      {
        vlans: [
          { id: 2, address: "10.0.0.1/16" },
          { id: 3, address: "10.0.3.1/24" },
        ],
      },
      /10.0.3.0\/24 overlaps 10.0.0.0\/16 of VLAN 2/,
    ],
    [
      {
        vlans: [{ id: 3, address: "10.0.3.1/24" }],
        upnp: { ...upnp, servers: [{ interface: 3, address: "10.0.4.9" }] },
      },
      /^upnp.servers.0.address: 10.0.4.9 is not a host in Vlan3's subnet/,
    ],
    [{ upnp: { ...upnp, mode: "sparse" } }, /needs a rendezvous point/],
    [{ upnp: { ...upnp, mode: "dense", rp: "10.0.0.1" } }, /uses no rendezvous point/],
    [{ upnp: { ...upnp, clients: ["lounge"] } }, /^upnp.clients.0: "lounge" is not an interface/],
    [{ expect: [{ group: "10.0.0.1" }] }, /multicast group/],
    [{ hostKey: "aa:bb:cc" }, /SHA256/],
    [{ password: 1234 }, /in quotes/],
  ])("refuses %j", (input, message) => expect(problems(input)).toEqual([expect.stringMatching(message)]));
});
