import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ConfigDocument } from "../../../network/emulator/config/document.ts";
import { corpusPath, describeCorpus } from "../../support/corpus.ts";
import { emulate } from "./terminal.ts";

const body = (text) => text.slice(text.search(/^(?!Building|Current|$)/m)).trimEnd();

/** Each is a change and its inverse. No two touch the same line. */
const changes = (routing) => [
  [[routing], [`no ${routing}`]],
  [["no ip routing"], ["ip routing"]],
  [["hostname core"], ["hostname Switch"]],
  [["ip pim rp-address 192.168.1.1"], ["no ip pim rp-address 192.168.1.1"]],
  [["no ip pim dm-fallback"], ["ip pim dm-fallback"]],
  [["access-list 19 permit 239.255.255.250", "access-list 19 deny any"], ["no access-list 19"]],
  [
    ["ip access-list extended SSDP", "permit udp any host 239.255.255.250 eq 1900"],
    ["no ip access-list extended SSDP"],
  ],
  [["vlan 4", "name Guests"], ["no vlan 4"]],
  [["no vlan 6"], ["vlan 6", "name Media"]],
  [["interface Vlan4", "ip address 10.0.4.1 255.255.255.0", "ip pim passive"], ["no interface Vlan4"]],
  [["no interface Vlan6"], ["interface Vlan6", "ip address 192.168.6.1 255.255.255.0"]],
  ...[
    ["Vlan2", "ip pim passive", "no ip pim passive"],
    ["Vlan2", "ip multicast boundary 19", "no ip multicast boundary 19"],
    ["Vlan2", "ip igmp static-group 239.1.1.1", "no ip igmp static-group 239.1.1.1"],
    ["Vlan2", "no ip address", "ip address 192.168.2.1 255.255.255.0"],
    ["Vlan1", "no shutdown", "shutdown"],
    ["Po1", "no description", "description Media server"],
    ["Gi1/0/9", "no switchport", "switchport"],
    ["Gi1/0/3", "no switchport access vlan", "switchport access vlan 2"],
  ].map(([name, ...lines]) => lines.map((line) => [`interface ${name}`, line])),
];

describe.each([
  ["c3750", "ip multicast-routing distributed"],
  ["c9300", "ip multicast-routing"],
])("on a %s", (profile, routing) => {
  test("changes and their inverses, in any order, leave the same text", async () => {
    const emulator = await emulate({ profile });
    const before = emulator.runningConfig();
    const property = fc.asyncProperty(fc.shuffledSubarray(changes(routing), { minLength: 1 }), async (chosen) => {
      for (const [change] of chosen) {
        const earlier = emulator.runningConfig();
        await emulator.configure(...change);
        expect(emulator.runningConfig()).not.toBe(earlier);
      }
      for (const [, inverse] of chosen) await emulator.configure(...inverse);
      expect(emulator.runningConfig()).toBe(before);
    });
    await fc.assert(property, { numRuns: 25 });
  });
});

test("any lines print back as they were read", () => {
  const line = fc.stringMatching(/^ {0,3}(interface Vlan\d|vlan \d|router ospf 1|!|! ?[a-d]|[a-d][a-d ]{0,8})$/);
  fc.assert(
    fc.property(fc.array(line, { maxLength: 40 }), fc.constantFrom("\n", "\r\n"), (lines, newline) => {
      const text = [
        "Building configuration...",
        "",
        "Current configuration : 9 bytes",
        "hostname a",
        ...lines,
        "end",
        "",
      ];
      expect(new ConfigDocument(text.join(newline)).running()).toBe(text.join("\n"));
    }),
  );
});

test("new lines go where IOS prints them", async () => {
  const emulator = await emulate();
  await emulator.configure("int vl4", "shut", "ip pim pass", "ip add 10.0.4.1 255.255.255.0", "desc Guests");
  await emulator.configure("ip multicast-routing distributed", "access-list 20 deny any", "access-list 3 permit any");
  const text = emulator.runningConfig();
  expect(text).toMatch(/^ip routing\n(!\n)?ip multicast-routing distributed$/m);
  expect(text).toContain(
    "!\ninterface Vlan4\n description Guests\n ip address 10.0.4.1 255.255.255.0\n ip pim passive\n shutdown\n!\ninterface Vlan6\n",
  );
  expect(text).toContain("access-list 3 permit any\naccess-list 20 deny   any\n");
});

test("global commands that begin like an interface's are kept", () => {
  const config = "hostname a\nip address-pool local\nshutdown vlan 9\nend";
  expect(body(new ConfigDocument(config).running())).toBe(config);
});

test("a banner's text is not configuration", async () => {
  const config = "hostname a\nbanner motd ^C\ninterface Vlan7\nend\n^C\ninterface Vlan8\n no ip address\nend\n";
  const emulator = await emulate({ config });
  expect(body(emulator.runningConfig())).toBe(config.trimEnd());
  expect((await emulator.run("show ip interface brief")).match(/Vlan\d/g)).toEqual(["Vlan8"]);
});

describe("as people save or write it", () => {
  const plain = "hostname a\ninterface Vlan2\n ip address 10.0.2.1 255.255.255.0\n ip pim passive\nend\n";
  test.each(
    Object.entries({
      "with blank lines in a section": plain.replaceAll("\n ", "\n\n "),
      "with tabs": plain.replaceAll("\n ", "\n\t"),
      "indented as a whole": plain.replace(/^(?=.)/gm, "    "),
      "with a short interface name": plain.replace("Vlan2", "vl 2"),
      "with no end": plain.replace("\nend\n", ""),
    }),
  )("%s", (_, text) => expect(body(new ConfigDocument(text).running())).toBe(plain.trimEnd()));
});

test.each([
  ["version 15.0\nhostname a\ninterface Vlan2\n", /cut off/],
  ["interface Vlan2\nip pim passive\n", /"ip pim passive" is under no interface/],
  ["hostname a\n --More-- \b\b interface Vlan2\n", /terminal's codes/],
  [Buffer.from("hostname a\n", "utf16le").toString(), /UTF-16/],
  ["", /no hostname, interface or version/],
  ["IP Multicast Routing Table\n", /no hostname, interface or version/],
  ["hostname a\nbanner motd ^C\nhello\n", /cut off/],
  ["Current configuration : 900 bytes\nhostname a\ninterface Vlan2\n", /cut off/],
  [`hostname a\n${Array.from({ length: 40 }, (_, depth) => `${" ".repeat(depth)}x`).join("\n")}`, /nests over 32/],
  [`hostname a\n${"!\n".repeat(4_200_000)}`, /over 8 MiB/],
])("refuses a configuration that is not one (%#)", async (config, message) => {
  await expect(emulate({ config })).rejects.toThrow(message);
});

describeCorpus("real running configurations", () => {
  const files = ["show-running-config", "show-running-config-partial"].flatMap((folder) =>
    readdirSync(corpusPath("ios", folder)).map((name) => `${folder}/${name}`),
  );

  test.each(files)("%s prints back, and again after a change and its inverse", async (file) => {
    const config = readFileSync(corpusPath("ios", file), "utf8");
    const emulator = await emulate({ config, profile: "c9300" });
    const printed = await emulator.run("show running-config");
    expect(body(printed)).toBe(body(config));
    if (config.startsWith("Building")) expect(printed.trimEnd()).toBe(config.trimEnd());

    await emulator.configure("vlan 777", "interface Vlan777", "ip pim passive", "access-list 77 permit any");
    expect(await emulator.run("show ip pim interface")).toMatch(/Vlan777 +v2\/P/);
    await emulator.configure("no interface Vlan777", "no vlan 777", "no access-list 77");
    expect(emulator.runningConfig()).toBe(printed);
  });
});
