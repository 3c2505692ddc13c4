import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { decodeText, interfaceIn, parseSavedState } from "../../../network/index.ts";
import { parseArchive } from "../../../network/ios/archive.ts";
import { parseVersion } from "../../../network/ios/version.ts";
import { parseVlans } from "../../../network/ios/vlans.ts";

const text = readFileSync(new URL("fixtures/core.cfg", import.meta.url), "utf8");
const state = parseSavedState(text);
const session = (command, output) => `core#${command}\n${output}\ncore#`;

describe("a saved configuration", () => {
  it("gives each interface's addresses, layer and state", () => {
    expect(interfaceIn(state.running, "Vlan2").addresses.map(({ address }) => address)).toEqual([
      "192.168.2.1",
      "192.168.20.1",
    ]);
    expect(interfaceIn(state.running, "Port-channel1").layer2).toBe(false);
    expect(interfaceIn(state.running, "GigabitEthernet1/0/2").layer2).toBe(true);
    expect(interfaceIn(state.running, "Vlan8").shutdown).toBe(true);
    expect([...state.vlans.keys()]).toEqual([2, 6, 7, 8, 1]);
  });

  it("takes nothing in a banner for configuration", () => {
    expect(interfaceIn(state.running, "Vlan2").pim).toBeUndefined();
    expect(state.running.stanzas.get("line vty 0 4")).toEqual(["access-class 23 in"]);
  });

  const pager = ` --More-- ${"\b".repeat(9)}        ${"\b".repeat(9)}`;
  it.each([
    ["CRLF", Buffer.from(text.replaceAll("\n", "\r\n"))],
    ["a BOM", Buffer.from(`\ufeff${text}`)],
    ["UTF-16", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["Windows-1252", Buffer.from(text, "latin1")],
    ["a PuTTY header", Buffer.from(`=~=~=~=~= PuTTY log 2026.01.02 03:04:05 =~=~=~=~=\n${session("sh run", text)}`)],
    ["a pager", Buffer.from(text.replace(/^(?=interface Vlan6| ip address)/gm, pager))],
    ["colours", Buffer.from(text.replace(/^interface .*/gm, "\x1b[1;32m$&\x1b[0m"))],
    ["a margin", Buffer.from(text.replace(/^/gm, "    "))],
    ["trailing spaces", Buffer.from(text.replaceAll("\n", "  \n"))],
    ["a title", Buffer.from(`The core switch, on Monday\n\n${text}`)],
  ])("reads the same with %s", (_, bytes) => expect(parseSavedState(decodeText(bytes))).toEqual(state));

  it("is refused wherever it is cut off", () => {
    for (let length = 0; length < text.trimEnd().length; length++) {
      expect(() => parseSavedState(text.slice(0, length))).toThrow(/cut off|not an IOS configuration/);
    }
  });

  it.each([
    ["another vendor's", "set system host-name edge\nset interfaces ge-0/0/0 unit 0\n", /not an IOS configuration/],
    ["another command's", session("show ip mroute", "IP Multicast Routing Table"), /not an IOS configuration/],
    ["refused", session("show run", "% Invalid input detected at '^' marker."), /privilege 15/],
    ["one interface's", "Current configuration : 60 bytes\n!\ninterface Vlan2\n ip pim passive\nend\n", /only part/],
    ["filtered", session("show run | exclude pim", text), /only part/],
    ["without its beginning", text.slice(text.indexOf("interface Vlan6")), /only part/],
    ["without indentation", text.replace(/^ /gm, ""), /indentation/],
    ["two switches'", text + text, /more than one/],
    ["cut off and begun again", text.slice(0, text.indexOf("interface Vlan6")) + text, /cut off/],
  ])("is refused if it is %s", (_, bad, message) => expect(() => parseSavedState(bad)).toThrow(message));

  it("takes the VLANs and the startup configuration from the same session", () => {
    const vlans = "VLAN Name     Status    Ports\n---- ---- ----\n9    tv room  active    Gi1/0/3\n";
    const saved = parseSavedState(`core#sh vlan br\n${vlans}core#sh start\n${text}${session("sh run", text)}`);
    expect([...saved.vlans]).toEqual([[9, "tv room"]]);
    expect(saved.startup).toEqual(state.running);
  });
});

describe("other show commands", () => {
  it("gives back any table of VLANs", () => {
    const row = fc.tuple(
      fc.integer({ min: 1, max: 4094 }),
      fc.option(fc.stringMatching(/^[a-z][\w-]{0,31}$/), { nil: undefined }),
    );
    fc.assert(
      fc.property(fc.uniqueArray(row, { minLength: 1, selector: ([id]) => id }), (rows) => {
        const lines = rows.map(
          ([id, name = `VLAN${`${id}`.padStart(4, "0")}`]) =>
            `${`${id}`.padEnd(4)} ${name.padEnd(32)} active    Gi1/0/1,\n${" ".repeat(48)}Gi1/0/2`,
        );
        expect([...parseVlans(`VLAN Name   Status    Ports\n${lines.join("\n")}`)]).toEqual(rows);
      }),
    );
  });

  it("finds the licence in an image's name", () => {
    const banner = "Cisco IOS Software, C3750 Software (C3750-IPBASEK9-M), Version 12.2(55)SE12, RELEASE SOFTWARE";
    expect(parseVersion(banner)).toMatchObject({ release: "12.2(55)SE12", licence: "ipbase" });
  });

  it.each([parseVlans, parseVersion, parseArchive])("refuses foreign text (%#)", (parse) => {
    fc.assert(fc.property(fc.string({ unit: "binary" }), (noise) => void expect(() => parse(noise)).toThrow(/show /)));
  });
});
