import fc from "fast-check";
import { expect, test } from "vitest";
import * as show from "../../../network/verify/show.ts";

const names = fc.constantFrom(["Vlan2", "Vlan2"], ["Te1/0/1", "TenGigabitEthernet1/0/1"], ["Po1", "Port-channel1"]);
const gaps = fc.constantFrom(" ", "     ", "\t");

test("reads any PIM interface, however its columns are spaced", () => {
  const modes = fc.constantFrom(["S", "sparse"], ["D", "dense"], ["SD", "sparse-dense"], ["P", "passive"]);
  fc.assert(
    fc.property(
      fc.ipV4(),
      names,
      modes,
      fc.nat(99),
      gaps,
      (address, [typed, name], [letters, mode], neighbors, gap) => {
        const row = [address, typed, `v2/${letters}`, neighbors, 30, 1, "10.0.0.9"].join(gap);
        expect(
          show.parsePimInterfaces(`Address Interface Ver/ Nbr Query DR DR\n  Mode Count Intvl Prior\n${row}`),
        ).toEqual({
          rows: [{ interface: name, address, mode, neighbors, designatedRouter: "10.0.0.9" }],
          unparsed: [],
        });
      },
    ),
  );
});

test("reads any IGMP membership", () => {
  fc.assert(
    fc.property(fc.ipV4(), names, fc.ipV4(), gaps, (group, [typed, name], reporter, gap) => {
      const text = `Group Address Interface Uptime Expires\n${[group, typed, "1d02h", "stopped", reporter].join(gap)}`;
      expect(show.parseIgmpGroups(text).rows).toEqual([{ group, interface: name, reporter }]);
    }),
  );
});

test("tells a shut interface from one that is down, and keeps a line that it does not know", () => {
  const table = show.parseInterfaceBrief(`Interface  IP-Address OK? Method Status Protocol
Vlan1 unassigned YES NVRAM administratively down down
Vlan2 10.0.2.1 YES manual up down
Gi1/0/1 10.0.1.1 YES DHCP up up
Vlan3 10.0`);
  expect(table).toEqual({
    rows: [
      { interface: "Vlan1", address: undefined, state: "shut" },
      { interface: "Vlan2", address: "10.0.2.1", state: "down" },
      { interface: "GigabitEthernet1/0/1", address: "10.0.1.1", state: "up" },
    ],
    unparsed: ["Vlan3 10.0"],
  });
});

test("reads RPs by range and by ACL, and leaves out a range that Auto-RP keeps dense", () => {
  const table = show.parseRpMappings(`PIM Group-to-RP Mappings
Group(s) (-)239.0.0.0/8
  RP 10.0.0.3 (?), v2v1
Group(s): 224.0.0.0/4, Static
    RP: 10.0.0.1 (?)
Acl: 7, Static
    RP: 10.0.0.2 (?)`);
  expect(table.rows).toEqual([
    { rp: "10.0.0.1", groups: { range: "224.0.0.0/4" } },
    { rp: "10.0.0.2", groups: { acl: "7" } },
  ]);
});

test.each(Object.entries(show))("%s refuses another command's output", (_, parse) => {
  expect(() => parse("Cisco IOS Software, Version 15.0")).toThrow(/The answer to "show ip/);
});
