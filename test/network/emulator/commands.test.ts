import fc from "fast-check";
import { expect, test } from "vitest";
import { emulate } from "./terminal.ts";

const inConfig = async (emulator, ...lines) => (await emulator.run("conf t", ...lines)).replace(/^.*\n?/, "");

test.each([
  [["ip multicast-routing"], "% Incomplete command."],
  [["i x"], '% Ambiguous command:  "i x"'],
  [["int vl6", "ip address 192.168.2.129 255.255.255.128"], "% 192.168.2.128 overlaps with Vlan2"],
  [["int vl6", "ip address 192.168.0.1 255.255.252.0"], "% 192.168.0.0 overlaps with Port-channel1"],
  [["int vl6", "ip address 10.0.0.1 255.0.255.0"], "Bad mask 0xFF00FF00 for address 10.0.0.1"],
  [["int vl6", "ip address 10.0.0.0 255.255.255.0"], "Bad mask /24 for address 10.0.0.0"],
  [["int vl6", "ip address 239.0.0.1 255.255.255.0"], "Not a valid host address"],
  [["int gi1/0/3", "ip pim passive"], "% Invalid input"],
  [["int gi9/0/3"], "% Invalid input"],
  [["int vlan 4095"], "% Invalid input"],
  [["int vl2", "ip multicast boundary SSDP"], "% Invalid input"],
  [["int po1", "switchport access vlan 2"], "Command rejected:"],
  [["no int gi1/0/3"], "% Removal of physical interfaces"],
  [["vlan 5000"], "Command rejected:"],
  [["no vlan 1"], "may not be deleted"],
])("%j is refused with %j, and changes nothing", async (lines, error) => {
  const emulator = await emulate();
  const before = emulator.runningConfig();
  expect(await inConfig(emulator, ...lines)).toContain(error);
  expect(emulator.runningConfig()).toBe(before);
  await expect(emulator.configure(...lines)).rejects.toThrow(error);
});

test("the marker points at the first letter that fits nothing", async () => {
  const emulator = await emulate();
  expect(await emulator.run("show ip mrx")).toMatch(new RegExp(`^ {${"Switch#show ip mr".length}}\\^\n`));
});

test("a 9300 takes no `distributed`, and prints a trailing space", async () => {
  const emulator = await emulate({ profile: "c9300" });
  expect(await inConfig(emulator, "ip multicast-routing distributed")).toContain("% Invalid input");
  await emulator.configure("ip multicast-routing");
  expect(emulator.runningConfig()).toContain("\nip multicast-routing \n");
});

test("LAN Base has no multicast routing, and says which licence it is", async () => {
  const emulator = await emulate({ licence: "lanbase" });
  expect(await inConfig(emulator, "ip multicast-routing distributed")).toContain("% Invalid input");
  expect(await inConfig(emulator, "int vl2", "ip pim passive")).toContain("% Invalid input");
  expect(await emulator.run("show version")).toContain("License Level: lanbase");
  expect(await emulator.run("show license")).toContain("Feature: lanbase");
});

test("PIM without multicast routing draws a warning with no %", async () => {
  expect(await inConfig(await emulate(), "int vl2", "ip pim passive")).toMatch(/^WARNING: [^%]*$/);
});

test("filters and `do`", async () => {
  const emulator = await emulate();
  expect(await emulator.run("sh run | i ^vlan|^hostname")).toBe("hostname Switch\nvlan 2\nvlan 6");
  expect(await emulator.run("sh run | sec _Vlan2_")).toBe("interface Vlan2\n ip address 192.168.2.1 255.255.255.0");
  expect(await emulator.run("sh run | b ^line vty")).toMatch(/^line vty.*end\n$/s);
  expect(await emulator.run("sh ip int br | ex unassigned")).not.toContain("Gigabit");
  expect(await emulator.run("sh run | i (")).toBe("% Failed to compile regular expression.");
  expect(await inConfig(emulator, "int vl2", "do sh run | i ^hostn", "shutdown")).toBe("hostname Switch");
  expect(await emulator.run("sh ip int br vl2")).toMatch(/Vlan2 .* administratively down down$/);
});

test("`clear ip mroute` forgets a group's past senders, and not a steady one", async () => {
  const emulator = await emulate();
  await emulator.configure("ip multicast-routing distributed", "int vl2", "ip pim passive");
  emulator.send({ interface: "Vlan2", group: "239.1.1.1", source: "192.168.2.7", packets: 1 });
  emulator.send({ interface: "Vlan2", group: "239.2.2.2", source: "192.168.2.8", packets: 1 });
  emulator.send({ interface: "Vlan2", group: "239.1.1.1", source: "192.168.2.9" });
  const sourcesAfter = async (command) =>
    (await emulator.run(command, "sh ip mroute")).match(/(?<=^\()[\d.]+/gm).sort();
  expect(await sourcesAfter("clear ip mroute 239.1.1.1")).toEqual(["192.168.2.8", "192.168.2.9"]);
  expect(await sourcesAfter("clear ip mroute *")).toEqual(["192.168.2.9"]);
});

test("a range configures each of its interfaces", async () => {
  const emulator = await emulate();
  await emulator.configure("interface range gi1/0/5 - 6, gi1/0/9", "switchport access vlan 7");
  expect(await emulator.run("show vlan brief")).toMatch(/^7 +VLAN0007 +active +Gi1\/0\/5, Gi1\/0\/6, Gi1\/0\/9$/m);
});

test("ACLs are respelled and kept in sequence, and `no access-list` takes the whole list", async () => {
  const emulator = await emulate({ profile: "c9300" });
  await emulator.configure("access-list 5 permit host 239.1.1.1", "access-list 5 deny 0.0.0.0 255.255.255.255");
  await emulator.configure("ip access-list standard 5", "15 permit 239.2.2.2 0.0.255.255", "no 10");
  expect(await emulator.run("sh run | sec access-list")).toBe(
    "ip access-list standard 5\n 15 permit 239.2.0.0 0.0.255.255\n 20 deny   any",
  );
  await emulator.configure("no access-list 5 deny any");
  expect(await emulator.run("show access-lists")).toBe("");
});

test("a VTP server keeps its VLANs out of the running configuration", async () => {
  const emulator = await emulate({ quirks: ["vtp-server"] });
  await emulator.configure("vlan 9", "name Guests");
  expect(emulator.runningConfig()).not.toMatch(/^vlan/m);
  expect(await emulator.run("show vlan brief")).toMatch(/^2 +Players .*^9 +Guests/ms);
});

test("the startup configuration changes only on a save, and never has the certificate", async () => {
  const emulator = await emulate();
  await emulator.configure("hostname core");
  expect(emulator.startupConfig()).toContain("hostname Switch");
  expect(await emulator.run("copy run start")).toBe("Building configuration...\n[OK]");
  expect(await emulator.run("show start")).toMatch(/^Using \d+ out of.*hostname core.*self-signed 01 nvram:\S+\n!/s);
});

test("a revert undoes everyone's changes, and leaves VLANs in vlan.dat", async () => {
  const emulator = await emulate();
  const before = emulator.runningConfig();
  await emulator.run("configure terminal revert timer 2", "vlan 9");
  await emulator.configure("hostname other");
  expect(await emulator.run("configure terminal revert timer 2")).toContain("already activated");
  expect(await emulator.run("show archive config rollback timer")).toContain("Timer value: 2 min");
  expect(await emulator.run("show archive")).toContain("flash:archive-1 <- Most Recent");
  expect(await emulator.run("configure revert now")).toMatch(/Rollback Done\n$/);
  expect(emulator.runningConfig()).toBe(before);
  expect(await emulator.run("show vlan brief")).toContain("VLAN0009");
});

test("a confirmed change stays", async () => {
  const emulator = await emulate();
  await emulator.run("configure terminal revert timer 1", "hostname core", "end", "configure confirm");
  expect(emulator.fireRevertTimer()).toBe(false);
  expect(emulator.runningConfig()).toContain("hostname core");
});

test("without an archive there is no timer", async () => {
  const emulator = await emulate({ quirks: ["no-archive"] });
  expect(await emulator.run("show archive")).toBe(" Archive feature not enabled");
  expect(await emulator.run("configure terminal revert timer 2")).toContain("%Turn config archive on");
  await emulator.configure("archive", "path flash:old");
  expect(await emulator.run("configure terminal revert timer 2")).toContain("flash:old-1");
});

test("no jumble of commands breaks the switch, or gives a configuration that it cannot start from", async () => {
  const stems =
    `interface|interface range|int vl2|int gi1/0/5|ip address|ip pim|ip pim rp-address|vlan|name|access-list 1 permit
    ip access-list extended|ip access-list standard|permit ip|deny|remark|ip multicast boundary|ip igmp join-group|hostname
    ip route|banner motd|switchport|description|do show ip mroute|do show ip rpf|do show run|do show ip igmp interface|prompt
    do show access-lists|do show vlan|ip multicast-routing distributed|archive|path|do configure revert now`.split(
      /\||\n */,
    );
  const words = "any host passive 1 2 0-9 vl2 po1 ^C | ( $& end 0.0.0.0 255.255.255.0 239.1.1.1 10.0.0.1".split(" ");
  const line = fc
    .tuple(
      fc.constantFrom("", "", "no "),
      fc.constantFrom(...stems),
      fc.array(fc.constantFrom(...words), { maxLength: 3 }),
    )
    .map(([no, stem, rest]) => `${no}${stem} ${rest.join(" ")}`);
  const property = fc.asyncProperty(fc.array(line, { minLength: 40, maxLength: 80 }), async (lines) => {
    const emulator = await emulate();
    emulator.send({ interface: "Vlan2", group: "239.1.1.1", source: "192.168.2.9" });
    await emulator.run("configure terminal revert timer 9", ...lines);
    const config = emulator.runningConfig();
    expect((await emulate({ config })).runningConfig()).toBe(config);
  });
  await fc.assert(property, { numRuns: 25 });
});
