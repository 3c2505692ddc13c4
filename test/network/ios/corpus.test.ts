import { existsSync, readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { deriveIntent, driftOf, interfacesIn, parseSavedState, planFor, switchSchema } from "../../../network/index.ts";
import { parseArchive } from "../../../network/ios/archive.ts";
import { identifyPlatform } from "../../../network/ios/platform.ts";
import { parseVersion } from "../../../network/ios/version.ts";
import { parseVlans } from "../../../network/ios/vlans.ts";
import { firstSwitch } from "../../../site/init/switch.ts";
import { corpusPath, describeCorpus } from "../../support/corpus.ts";

const read = (folder, name) => readFileSync(corpusPath("ios", folder, name), "utf8");
const captures = (folder) =>
  readdirSync(corpusPath("ios", folder))
    .filter((name) => name.endsWith(".txt"))
    .map((name) => [name, read(folder, name)]);

/** What another parser made of the capture, as text. */
function otherReading(folder, name) {
  const json = name.replace(/txt$/, "expected.json");
  return existsSync(corpusPath("ios", folder, json)) ? read(folder, json) : undefined;
}

describeCorpus("captures from real devices", () => {
  it.each(captures("show-running-config"))("keeps every line of %s", (_, text) => {
    const { running } = parseSavedState(text);
    const squeezed = (line) => line.trim().replace(/\s+/g, " ");
    const kept = new Set([...running.stanzas].flat(2).map(squeezed));
    const lines = text.split("\n").map(squeezed);
    expect(lines.filter((line) => !kept.has(line) && !/^(?:!|Building|Current|end$|$)/.test(line))).toEqual([]);
    expect(interfacesIn(running)).toHaveLength(text.match(/^interface /gm).length);
  });

  it.each([
    ["cat9k-evpn-ansible-c9300-spine-01.txt", "ip multicast-routing", false],
    ["oxidized-C9200L-24P-4G_17.09.04a.txt", "ip multicast-routing", false],
    ["netutils-ios_full.txt", "ip multicast-routing distributed", true],
    ["lab-validation-iosxe1-portchannel.txt", "ip multicast-routing distributed", true],
  ])("knows the platform of %s", (name, multicastRouting, routesByDefault) => {
    const state = parseSavedState(read("show-running-config", name));
    expect(identifyPlatform(state)).toMatchObject({ multicastRouting, routesByDefault });
  });

  it("derives an intent with an empty plan from a Catalyst 9300", () => {
    const state = parseSavedState(read("show-running-config", "cat9k-evpn-ansible-c9300-spine-01.txt"));
    const intent = switchSchema.parse(deriveIntent(state.running));
    expect(intent.upnp).toMatchObject({ mode: "sparse", rp: "172.16.255.255" });
    expect(planFor(intent, state).commands).toEqual([]);
  });

  it.each(captures("show-running-config"))("adopts %s whole, with no secret, and plans nothing", async (name, text) => {
    const {
      entry,
      files = {},
      secrets,
    } = (await firstSwitch({ runningConfig: corpusPath("ios", "show-running-config", name), all: true }))!;
    const config = files[entry.configFile!];
    expect(Object.values(files).join()).not.toMatch(/REPLACED|AAAAAAAAAABBBBBBBBBB|networktocode/);
    const values = Object.fromEntries(
      Object.entries(secrets).map(([path, value]) => [path.replace("secrets.", ""), value]),
    );
    for (const given of [values, entry.secrets]) {
      expect(planFor(switchSchema.parse({ config, secrets: given }), parseSavedState(text)).commands).toEqual([]);
    }
    // The plan is not empty for want of lines: a switch that has lost its addresses gets each one back.
    const addresses = text.match(/^ ip address .*\S/gm) ?? [];
    const { drift } = driftOf(
      switchSchema.parse({ config, secrets: values }),
      parseSavedState(text.replace(/^ ip address .*\n/gm, "")),
    );
    expect(drift.map(({ expected }) => ` ${expected}`)).toEqual(addresses);
  });

  it.each(captures("show-running-config-partial"))("refuses the excerpt %s", (_, text) => {
    expect(() => parseSavedState(text)).toThrow(/only part/);
  });

  it.each(captures("show-version"))("reads the release and model in %s", (name, text) => {
    const { release, model } = parseVersion(text);
    // IOS XE gives its release twice, as 16.09.03 and as 16.9.3.
    const unpadded = (words) => words.replace(/\b0(?=\d)/g, "");
    expect(unpadded(otherReading("show-version", name) ?? text)).toContain(unpadded(release));
    expect(text).toMatch(new RegExp(`^\\s*cisco ${model} `, "im"));
  });

  it.each([
    ["genieparser-ios-golden_output_ios.txt", "ipservices"],
    ["genieparser-iosxe-golden_output_c3850.txt", "ipservices"],
    ["genieparser-iosxe-golden_output_c9300.txt", "network-advantage"],
    ["ntc-templates-show_version1.txt", "ipbase"],
  ])("reads the licence in %s", (name, licence) =>
    expect(parseVersion(read("show-version", name)).licence).toBe(licence),
  );

  it.each(captures("show-archive"))("tells whether archive is on in %s", (name, text) => {
    expect(parseArchive(text).enabled).toBe(name !== "ntc-templates-show_archive.txt");
  });

  it.each(captures("show-vlan-brief"))("reads every VLAN in %s", (_, text) => {
    expect([...parseVlans(text).keys()]).toEqual(text.match(/^\d+/gm).map(Number));
  });
});
