// biome-ignore-all lint/suspicious/noTemplateCurlyInString: it is how an intent names a secret
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  driftOf,
  IntentError,
  parseConfig,
  parseRecord,
  parseSavedState,
  planFor,
  switchSchema,
} from "../../../network/index.ts";
import { adoptConfig } from "../../../network/intent/adopt.ts";

const core = readFileSync(new URL("../ios/fixtures/core.cfg", import.meta.url), "utf8");
const archive = "archive\n path flash:archive";
const state = (lines = "") => parseSavedState(core.replace(/end\n$/, () => `${archive}\n${lines}\nend\n`));
const plan = (keys, shown = "", record?) =>
  planFor(switchSchema.parse(typeof keys === "string" ? { config: keys } : keys), state(shown), record);

describe("lines as people type them", () => {
  it.each([
    [
      "int gi1/0/2\n sw mode acc\n desc den",
      "interface GigabitEthernet1/0/2\n description den\n switchport mode access",
    ],
    ["int gi1/0/2\nshut\nntp server 10.0.0.1", "interface GigabitEthernet1/0/2\n shutdown\nntp server 10.0.0.1"],
    ["interface range gi1/0/1 - 2\n no shutdown\n speed auto", ""],
    [
      "ip access-list extended A\n permit tcp 10.0.0.7 0.0.0.255 any eq 80",
      "ip access-list extended A\n 10 permit tcp 10.0.0.0 0.0.0.255 any eq www",
    ],
    ["ntp\u00a0server\u00a010.0.0.1", "ntp server 10.0.0.1"],
    ["access-list 7 permit host 10.0.0.1", "ip access-list standard 7\n 10 permit 10.0.0.1"],
    ["ip dhcp pool P\n network 10.0.0.0 /24", "ip dhcp pool P\n network 10.0.0.0 255.255.255.0"],
    ["ip name-server 10.0.0.1\nip name-server 10.0.0.2", "ip name-server 10.0.0.1 10.0.0.2"],
    ["username a password cisco", "username a password 7 0822455D0A16"],
    // From "openssl passwd -1 -salt abcd cisco".
    ["username a secret cisco", "username a secret 5 $1$abcd$2hDGYdE0UrwK2pqoiF6BB1"],
    ["Building configuration...\n\nCurrent configuration : 9 bytes\n!\nhostname core\n!\nend\n", ""],
  ])("%j is met by %j", (typed, shown) => expect(plan(typed, shown).commands).toEqual([]));

  it.each([
    ["do reload", /is a command/],
    ["reload in 5", /is a command/],
    ["wr", /is a command/],
    ["interface Vlan2\n do erase startup-config", /is a command/],
    ["crypto key zeroize rsa", /is a command/],
    ["hostname a\nend\nreload", /more lines follow/],
    ["banner motd #open", /never closed/],
    ["hostname a\x1a", /control character/],
    ["no access-list 5 permit any", /owned whole/],
    ["vtp domain home", /cannot be undone.*unchecked: \[vtp domain]/],
    ["snmp-server user u g v3 auth sha hunter2", /<hidden>" cannot be read back/],
    ["snmp-server community ${missing} RO", /names the secret missing/],
    ["interface Gi9/0/1\n shutdown", /is not on the switch/],
    ["no interface Gi1/0/2", /cannot remove/],
    ["no access-list 5", /snmp-server community uses it, and would permit everything/],
    ["ip access-list extended 5\n permit ip any any", /has the name of/],
    [`snmp-server location ${"x".repeat(250)}`, /longer than/],
  ])("%j is refused", (typed, message) => expect(() => plan(typed)).toThrow(message));

  it("is not taken from an empty file", () => {
    expect(() => planFor({ ...switchSchema.parse({}), configFileText: "\n" }, state())).toThrow(/configFile is empty/);
  });

  it("is read or refused with a reason, whatever the words", () => {
    const word = fc.constantFrom(
      ..."no default int vlan range gi1/0/1 - 2 ip access-list standard 7 permit any address 10.0.0.1 /24 line vty banner motd # ${a} ! exit switchport trunk allowed add dhcp pool network".split(
        " ",
      ),
    );
    const line = fc
      .tuple(fc.constantFrom("", " ", "  "), fc.array(word, { maxLength: 6 }))
      .map(([indent, words]) => indent + words.join(" "));
    fc.assert(
      fc.property(fc.array(line, { maxLength: 5 }), (lines) => {
        try {
          expect(plan({ config: lines.join("\n"), secrets: { a: "b" } }).commands.join("\n")).not.toMatch(
            /^ *(?:exit|end)$|undefined/m,
          );
        } catch (error) {
          if (!(error instanceof IntentError)) throw error;
        }
      }),
      { numRuns: 300 },
    );
  });
});

describe("the commands", () => {
  it.each([
    [
      { ports: { "Gi1/0/2": { trunk: [2, "6-8"] } } },
      "",
      "interface GigabitEthernet1/0/2| switchport trunk encapsulation dot1q| switchport trunk allowed vlan 2,6-8| switchport mode trunk",
    ],
    [
      { config: "int gi1/0/2\n switchport trunk allowed vlan 2,7" },
      "interface GigabitEthernet1/0/2\n switchport trunk allowed vlan 2,6",
      "interface GigabitEthernet1/0/2| switchport trunk allowed vlan add 7| switchport trunk allowed vlan remove 6",
    ],
    [
      { config: "ntp server 10.0.0.1", own: ["ntp server"] },
      "ntp server 10.0.0.2",
      "ntp server 10.0.0.1|no ntp server 10.0.0.2",
    ],
    [{ config: "no call-home" }, "call-home\n contact-email-addr a@example.org", "no call-home"],
    [
      { config: "ip route 10.9.0.0 255.255.0.0 10.0.0.1 5" },
      "ip route 10.9.0.0 255.255.0.0 10.0.0.1",
      "no ip route 10.9.0.0 255.255.0.0 10.0.0.1|ip route 10.9.0.0 255.255.0.0 10.0.0.1 5",
    ],
    [
      { config: "int vlan6\n ip access-group A in\nip access-list extended A\n permit ip any any" },
      "",
      "ip access-list extended A| permit ip any any|interface Vlan6| ip access-group A in",
    ],
    [
      { config: "ip access-list extended A\n deny udp any any\n permit ip any any" },
      "ip access-list extended A\n 10 deny tcp any any\n 20 permit ip any any",
      "ip access-list extended A| 1 deny udp any any| no deny tcp any any",
    ],
    [{ config: "vtp domain home\nhostname den", unchecked: ["vtp domain"] }, "", "hostname den|vtp domain home"],
  ])("for %j are in a safe order", (keys, shown, commands) =>
    expect(plan(keys, shown).commands.join("|")).toBe(commands),
  );

  it("for DHCP put the exclusions in before the pool, and take them out after it", () => {
    const dhcp = { range: "192.168.6.100-192.168.6.199", dns: ["192.168.1.10"] };
    const exclusions = ["192.168.6.1 192.168.6.99", "192.168.6.200 192.168.6.254"].map(
      (ends) => `ip dhcp excluded-address ${ends}`,
    );
    expect(plan({ vlans: [{ id: 6, address: "192.168.6.1/24", dhcp }] })).toMatchObject({
      commands: [
        ...exclusions,
        "ip dhcp pool VLAN6",
        " network 192.168.6.0 255.255.255.0",
        " default-router 192.168.6.1",
        " dns-server 192.168.1.10",
      ],
      rollback: ["no ip dhcp pool VLAN6", ...exclusions.map((line) => `no ${line}`)],
      warnings: [],
    });
  });

  it("send an unchecked line once", () => {
    const keys = { config: "snmp-server user u g v3 auth sha hunter2", unchecked: ["snmp-server user"] };
    expect(plan(keys, "", plan(keys).record).commands).toEqual([]);
  });

  it.each([
    [{ username: "admin", own: ["username"] }, "username admin secret 5 x", /the user that croft logs in as/],
    [
      { ports: { "Gi1/0/2": { vlan: 2 } } },
      "interface Port-channel2\ninterface GigabitEthernet1/0/2\n channel-group 2 mode on",
      /suspends such a member/,
    ],
    [{ vlans: [{ id: 2, name: "a" }], config: "vlan 2\n name b" }, "", /contradicts/],
  ])("for %j are refused", (keys, shown, message) => expect(() => plan(keys, shown)).toThrow(message));

  it.each([
    ["no vlan 2", "", /"vlan 2" is removed, though interface \S+ relies on it/],
    ["int vlan6\n ip access-group TYPO in", "", /does not exist, so it permits everything/],
    [{ vlans: [{ id: 8, address: "192.168.8.1/24" }] }, "", /Vlan8" is shut down/],
    [{ vlans: [{ id: 6, address: "192.168.6.1/24", dhcp: {} }] }, "", /offers no DNS server/],
    [
      { vlans: [{ id: 6, address: "192.168.6.1/24", dhcp: {} }] },
      "ip dhcp pool OLD\n network 192.168.6.0 255.255.255.0\n lease 7",
      /"lease 7" under ip dhcp pool OLD is removed/,
    ],
  ])("for %j come with a warning", (keys, shown, message) =>
    expect(plan(keys, shown).warnings).toContainEqual(expect.stringMatching(message)),
  );
});

describe("a line with no", () => {
  it.each([
    ["no ip route 10.0.0.0 255.0.0.0 192.168.1.9", "ip route 10.0.0.0 255.0.0.0 192.168.1.9 name x"],
    ["no class-map V", "class-map match-any V"],
    ["no logging 10.0.0.2", "logging host 10.0.0.2"],
  ])("such as %j removes %j", (typed, shown) => expect(plan(typed, shown).commands).toEqual([`no ${shown}`]));

  it.each([
    ["no ip route 10.0.0.0 255.0.0.0", "ip route 10.0.0.0 255.0.0.0 192.168.1.9"],
    ["no ip name-server", "ip name-server 10.0.0.1"],
    ["interface Vlan6\n no ip helper-address", "interface Vlan6\n ip helper-address 10.0.0.1"],
    ["no ip prefix-list P", "ip prefix-list P seq 5 permit 10.0.0.0/8"],
    ["no route-map R", "route-map R permit 10\nroute-map R permit 20"],
  ])("such as %j, which names only the start of a line, is refused and is drift", (config, shown) => {
    expect(() => plan(config, shown)).toThrow(/names only the start/);
    expect(driftOf(switchSchema.parse({ config }), state(shown)).drift).toHaveLength(1);
    expect(plan(config).commands).toEqual([]);
  });

  it("does not take a port-channel from under its members", () => {
    const shown = "interface Port-channel2\ninterface GigabitEthernet1/0/2\n channel-group 2 mode on";
    expect(() => plan("no interface Po2", shown)).toThrow(/GigabitEthernet1\/0\/2 is in it/);
    expect(plan("no interface Po2\nint gi1/0/2\n no channel-group", shown).commands.at(-1)).toBe(
      "no interface Port-channel2",
    );
  });
});

describe("a secret", () => {
  it.each([
    "enable password 7 SECRET",
    "username a privilege 15 password 0 SECRET SECRET",
    "snmp-server community SECRET RW",
    "snmp-server host 10.0.0.1 vrf a informs version 2c SECRET tty",
    "tacacs-server host 10.0.0.1 key SECRET SECRET",
    "radius server r\n key 7 SECRET",
    "aaa server radius dynamic-author\n client 10.0.0.1 server-key SECRET SECRET",
    "ntp authentication-key 1 md5 SECRET 7",
    "key chain k\n key 1\n  key-string SECRET",
    "crypto isakmp key SECRET address 10.0.0.1",
    "router bgp 1\n neighbor 10.0.0.1 password SECRET SECRET",
    "router isis\n area-password SECRET",
    "interface Vlan6\n ip ospf message-digest-key 1 md5 SECRET\n standby 1 authentication SECRET",
    "interface Vlan6\n ipv6 ospf authentication ipsec spi 256 sha1 SECRET",
    "kron policy-list k\n cli copy run scp://a:SECRET@10.0.0.9/x",
    "line con 0\n password SECRET",
  ])("in %j is in no plan, no drift report and no adopted file", (line) => {
    const intent = switchSchema.parse({ config: line });
    const { commands, record: _, ...rest } = planFor(intent, state());
    expect(commands.join()).toContain("<hidden>");
    const { text, secrets } = adoptConfig(state(line));
    expect(JSON.stringify([commands, rest, driftOf(intent, state()), text, Object.keys(secrets)])).not.toMatch(
      /SECRET|hush/,
    );
    expect(plan({ config: text, secrets }, line).commands).toEqual([]);
  });

  it("is shown by its name wherever it stands, and stays hidden once the intent has dropped it", () => {
    const { commands, record } = plan({
      config: "event manager environment token ${token}",
      secrets: { token: "a$&b c" },
    });
    expect(commands).toEqual(["event manager environment token ${token}"]);
    expect(plan({}, "event manager environment token a$&b c", record).commands).toEqual([
      "no event manager environment token <hidden>",
    ]);
  });

  it("cannot smuggle in a second command", () => {
    expect(() => plan({ config: "snmp-server location ${a}", secrets: { a: "x\nreload" } })).toThrow(/line break/);
  });

  it("is not looked for in adopted text that only resembles its mark", () => {
    const shown = "snmp-server location ${a} $${b}";
    const { text, secrets } = adoptConfig(state(shown));
    expect(plan({ config: text, secrets }, shown).commands).toEqual([]);
  });
});

describe("ordinary switches and files", () => {
  const upnp = { servers: [{ interface: "Vlan2" }], clients: [6] };

  it("StackWise Virtual has each of its interfaces read", () => {
    const link = (port) => `interface TenGigabitEthernet1/0/${port}\n stackwise-virtual link 1`;
    const { stanzas } = state(`${link(15)}\n !\n ${link(16)}\n!`).running;
    for (const port of [15, 16])
      expect(stanzas.get(`interface TenGigabitEthernet1/0/${port}`)).toEqual(["stackwise-virtual link 1"]);
  });

  it("an ISR 1100 is known to route", () => {
    const text = core.replace("ip routing\n", "").replace(/switch 1 .*/, "license udi pid C1111-8P sn X");
    expect(planFor(switchSchema.parse({ upnp }), parseSavedState(text)).commands).toContain(" ip pim passive");
  });

  it("a log whose VLAN table stops at the pager is an error", () => {
    const table =
      "VLAN Name                             Status    Ports\n1    default                          active\n --More-- ";
    expect(() => parseSavedState(`sw#show run\n${core}sw#show vlan brief\n${table}`)).toThrow(/cut off/);
  });

  it("a log with time stamps shows a switch that was never saved", () => {
    const stamp =
      "Load for five secs: 1%/0%; one minute: 1%; five minutes: 1%\nTime source is NTP, 10:15:02.123 UTC Mon Mar 2 2026\n";
    const log = `sw#show run\n${stamp}\n${core}sw#show startup-config\n${stamp}\nstartup-config is not present\nsw#`;
    expect(parseSavedState(log).startup).toBeNull();
  });

  it("a banner is the same with ^C as with the byte that it stands for", () => {
    const text = core.replace(/banner motd .*\^C/s, "banner motd ^CKeep out^C");
    const startup = parseConfig(text.replaceAll("^C", "\x03"));
    expect(driftOf(switchSchema.parse({}), { ...parseSavedState(text), startup }).unsaved).toEqual([]);
  });
});

it("a record of format 1 becomes format 2, and a remark in it stays one line", () => {
  const before = "access-list 19 remark SSDP; hostname oops; access-list 19 permit any";
  const changes = [
    { kind: "acl", where: "access-list 19", before, after: "access-list 19 permit 239.255.255.250" },
    { kind: "pim", where: "interface Vlan2", after: "ip pim passive" },
  ];
  const record = parseRecord({ format: 1, changes });
  expect(record).toMatchObject({
    format: 2,
    changes: [
      { path: [], before: "access-list 19 remark SSDP; hostname oops\naccess-list 19 permit any" },
      { path: ["interface Vlan2"], before: null, after: "ip pim passive" },
    ],
  });
  expect(parseRecord(record)).toEqual(record);
});
