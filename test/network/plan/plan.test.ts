import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import {
  driftOf,
  intentLines,
  parseConfig,
  parseRecord,
  parseSavedState,
  planFor,
  switchSchema,
} from "../../../network/index.ts";

const core = readFileSync(new URL("../ios/fixtures/core.cfg", import.meta.url), "utf8");
const recipe = { servers: [{ interface: "Po1", address: "192.168.1.3" }], clients: [2, 6] };
const intentOf = (upnp = {}, keys = {}) => switchSchema.parse({ upnp: { ...recipe, ...upnp }, ...keys });
/** The fixture with more lines. A stanza that is repeated adds to the first. */
const withLines = (...lines) => core.replace(/end\n$/, `${lines.join("\n")}\nend\n`);
const plan = (intent, text = core) => planFor(intent, parseSavedState(text));
const applied = withLines(...intentLines(intentOf()));

describe("a plan", () => {
  it("is the recipe, and its rollback", () => {
    expect(plan(intentOf())).toMatchObject({
      commands: [
        "ip multicast-routing distributed",
        "interface Port-channel1",
        " ip pim sparse-dense-mode",
        "interface Vlan2",
        " ip pim passive",
        "interface Vlan6",
        " ip pim passive",
      ],
      rollback: [
        "interface Vlan6",
        " no ip pim passive",
        "interface Vlan2",
        " no ip pim passive",
        "interface Port-channel1",
        " no ip pim sparse-dense-mode",
        "no ip multicast-routing distributed",
      ],
      warnings: [],
    });
  });

  it("takes either form of multicast routing as enabled, but not a VRF's", () => {
    const withForm = (line) => plan(intentOf(), applied.replace("ip multicast-routing distributed", line)).commands;
    expect(withForm("ip multicast-routing ")).toEqual([]);
    expect(withForm("ip multicast-routing vrf red")).toEqual(["ip multicast-routing distributed"]);
  });

  it("leaves out `distributed` on a Catalyst 9300, and warns of dense mode there", () => {
    const { commands, warnings } = plan(
      intentOf(),
      core.replace("12.2", "17.9").replace("ws-c3750g-24ts", "c9300-24p"),
    );
    expect(commands[0]).toBe("ip multicast-routing");
    expect(warnings).toEqual([expect.stringContaining("sparse")]);
  });

  it("adds what a line needs before the line, and the boundary before PIM", () => {
    const vlans = [{ id: 30, name: "R&D", address: "10.0.30.1/24" }];
    const { commands } = plan(
      intentOf({ clients: [30], boundary: true, mode: "sparse", rp: "192.168.1.1" }, { vlans }),
    );
    expect(commands).toEqual([
      ...[
        "vlan 30",
        " name R&D",
        "ip multicast-routing distributed",
        "access-list 19 permit 239.255.255.250",
        "ip pim rp-address 192.168.1.1",
      ],
      ...["interface Port-channel1", " ip multicast boundary 19", " ip pim sparse-mode"],
      ...[
        "interface Vlan30",
        " ip address 10.0.30.1 255.255.255.0",
        " ip multicast boundary 19",
        " ip pim passive",
        " no shutdown",
      ],
    ]);
  });

  it("changes a PIM mode with one line, rolls back to the old one, and warns of lost neighbours", () => {
    const text = applied.replace("interface Vlan6\n ip pim passive", "interface Vlan6\n ip pim sparse-mode");
    expect(plan(intentOf(), text)).toMatchObject({
      commands: ["interface Vlan6", " ip pim passive"],
      rollback: ["interface Vlan6", " ip pim sparse-mode"],
      warnings: [expect.stringContaining("neighbours")],
    });
  });

  it.each([
    [intentOf(), core.replace("ip routing\n", ""), /no "ip routing"/],
    [intentOf(), withLines("license boot level lanbase"), /LAN Base/],
    [intentOf({ clients: [9] }), core, /Vlan9 is not on the switch/],
    [intentOf({ clients: ["gi1/0/1"] }), core, /layer-2 port.*Vlan2/],
    [intentOf({ clients: [7] }), core, /Vlan7 has no IP address/],
    [intentOf({ clients: [8] }), core, /Vlan8 is shut down/],
    [intentOf(), withLines("interface Vlan6", " vrf forwarding red"), /VRF red/],
    [
      intentOf({ servers: [{ interface: "po1", address: "10.9.9.9" }] }),
      core,
      /outside Port-channel1's subnet 192.168.1.0\/24/,
    ],
    [intentOf({ servers: [{ interface: "po1", address: "192.168.1.1" }] }), core, /switch's own address/],
    [intentOf({}, { vlans: [{ id: 7, address: "192.168.20.129/25" }] }), core, /overlaps 192.168.20.0\/24 on Vlan2/],
    [intentOf({}, { vlans: [{ id: 6, address: "10.0.6.1/24" }] }), core, /does not renumber/],
    [intentOf({ boundary: true, boundaryAcl: 5 }), core, /ACL 5 already has other entries/],
    [intentOf({ boundary: true, boundaryAcl: 23 }), core, /"line vty" refers to ACL 23/],
    [
      intentOf({ boundary: true }),
      withLines("interface Vlan2", " ip multicast boundary 7"),
      /already has "ip multicast boundary 7"/,
    ],
    [
      intentOf({ mode: "sparse", rp: "192.168.1.1" }),
      withLines("ip pim rp-address 10.0.0.1"),
      /would move every group/,
    ],
    [intentOf({}, { vlans: [{ id: 2, name: "den" }] }), core.replace("lounge", "Büro"), /could not put back/],
  ])("is refused with the cause (%#)", (intent, text, message) => expect(() => plan(intent, text)).toThrow(message));

  it.each([
    [
      intentOf({}, { vlans: [{ id: 30 }] }),
      core.replace(/^(?:vtp|vlan| name) .*\n/gm, ""),
      /VLAN 30 to its whole domain/,
    ],
    [intentOf({ boundary: true }), applied, /Vlan2 already runs PIM, and the boundary stops/],
    [intentOf(), withLines("interface Vlan8", " ip pim dense-mode"), /multicast-routing.*every group.*Vlan8/],
    [intentOf({ rp: "192.168.1.1" }), applied, /rp-address.*every group/],
    [
      intentOf({}, { vlans: [{ id: 7, address: "10.0.7.1/24" }] }),
      withLines("ip route 0.0.0.0 0.0.0.0 192.168.1.2", "ip route 10.0.0.0 255.255.0.0 192.168.1.9"),
      /overlaps "ip route 10.0.0.0/,
    ],
  ])("warns of what reaches beyond the intent (%#)", (intent, text, message) =>
    expect(plan(intent, text).warnings).toContainEqual(expect.stringMatching(message)),
  );

  it("keeps the address of an interface that UPnP still uses", () => {
    const intent = intentOf({ clients: [30] }, { vlans: [{ id: 30, address: "10.0.30.1/24" }] });
    const state = parseSavedState(withLines(...intentLines(intent)));
    expect(() => planFor(intentOf({ clients: [30] }), state, plan(intent).record)).toThrow(
      /Vlan30 would lose the address/,
    );
  });

  it("names every obstacle at once, each by its key", () => {
    const problems = [1, 2].map((at) => expect.objectContaining({ path: ["upnp", "clients", at] }));
    expect(() => plan(intentOf({ clients: [2, 7, 9] }))).toThrow(expect.objectContaining({ problems }));
  });

  it("never takes away the address that croft connects to", () => {
    const intent = intentOf({}, { vlans: [{ id: 30, address: "10.0.30.1/24" }] });
    const state = parseSavedState(withLines(...intentLines(intent)));
    expect(() => planFor(intentOf({}, { host: "10.0.30.1" }), state, plan(intent).record)).toThrow(
      /reaches the switch at 10.0.30.1/,
    );
  });

  it("refuses a record from a newer croft, and a damaged one", () => {
    expect(() => parseRecord({ format: 3, changes: [] })).toThrow(/format 3.*Upgrade/);
    expect(() => parseRecord({ format: 1, changes: [{ kind: "pim", where: "x\nreload", after: "y" }] })).toThrow(
      /damaged/,
    );
  });
});

describe("drift", () => {
  const drift = (running, startup) =>
    driftOf(intentOf(), { ...parseSavedState(running), startup: startup && parseConfig(startup) });

  it("shows a missing line, a changed mode and a shut interface", () => {
    const text = applied
      .replace("interface Vlan6\n ip pim passive", "interface Vlan6\n shutdown")
      .replace("sparse-dense", "dense");
    expect(drift(text).drift).toEqual([
      { where: "interface Port-channel1", expected: "ip pim sparse-dense-mode", actual: "ip pim dense-mode" },
      { where: "interface Vlan6", expected: "ip pim passive", actual: null },
      { where: "interface Vlan6", expected: "no shutdown", actual: "shutdown" },
    ]);
  });

  it("shows what a reload would lose, and no secret", () => {
    const startup = applied.replace("ip multicast-routing distributed\n", "").replace("hush", "older");
    expect(drift(applied, startup).unsaved).toEqual([
      { where: "startup-config, global", expected: "ip multicast-routing distributed", actual: null },
      { where: "startup-config", expected: expect.any(String), actual: 'differs at "snmp-server community"' },
    ]);
  });

  it("passes over the certificate, which always differs", () => {
    const chain = (line) => applied.replace(/end\n$/, `crypto pki certificate chain TP-self-signed-1\n ${line}\nend\n`);
    const report = drift(
      chain("certificate self-signed 01\n  3082 02"),
      chain("certificate self-signed 01 nvram:IOS.cer"),
    );
    expect(report).toEqual({ drift: [], unsaved: [], warnings: [] });
  });

  it("says so when a file does not show the VLANs", () => {
    const state = parseSavedState(applied.replace(/^(?:vtp|vlan| name) .*\n/gm, ""));
    const report = driftOf(intentOf({}, { vlans: [{ id: 30 }] }), state);
    expect(report).toMatchObject({ drift: [], warnings: [expect.stringContaining("not checked")] });
  });
});
