// How typed lines come to be printed. Commands are parted by `;`, and so are the lines that are expected.
import { expect, test } from "vitest";
import { hashSecret, type7 } from "../../../network/emulator/config/passwords.ts";
import { emulate } from "./terminal.ts";

async function shown(options, typed, pattern) {
  const emulator = await emulate(options);
  await emulator.configure(...typed.split(";"));
  return (await emulator.run(`show running-config | section ${pattern}`)).replaceAll("\n", ";");
}

const xe = { profile: "c9300" };
const port = "interface GigabitEthernet1/0/9";

test.each([
  ["sw mo acc;sw acc vl 2;desc a  b", " description a  b; switchport access vlan 2; switchport mode access"],
  ["speed 100;speed auto;duplex auto;mtu 1500;no shut;sw acc vl 1;sw tr nat vl 1;sw mode dyn auto", ""],
  ["sw tr all vl 9,7,8,2,3", " switchport trunk allowed vlan 2,3,7-9"],
  ["sw tr all vl 5-9;sw tr all vl add 10;sw tr all vl rem 6", " switchport trunk allowed vlan 5,7-10"],
  ["sw tr all vl add 10", ""],
  ["sw tr all vl remove 10", " switchport trunk allowed vlan 1-9,11-4094"],
  ["sw tr all vl 5;sw tr all vl remove 5", " switchport trunk allowed vlan none"],
  ["sw tr all vl except 1-4000;no sw tr all vl", ""],
  [
    `sw tr all vl ${Array.from({ length: 14 }, (_, index) => 100 + index * 2)}`,
    " switchport trunk allowed vlan 100,102,104,106,108,110,112,114,116,118,120,122; switchport trunk allowed vlan add 124,126",
  ],
  ["sw mode trunk;sw noneg;no sw;ip add 10.0.0.1 255.0.0.0", " no switchport; ip address 10.0.0.1 255.0.0.0"],
  ["storm-control broadcast level 9;storm-control broadcast level 5", " storm-control broadcast level 5.00"],
  ["no cdp enable;no lldp transmit;default lldp transmit", " no cdp enable"],
  ["sw port-sec;sw port-sec max 3;no sw port-sec", " switchport port-security maximum 3"],
  ["ip access-group A in;ip access-group B out;ip access-group C in", " ip access-group C in; ip access-group B out"],
  ["udld port aggressive;ip route 10.0.0.0 255.0.0.0 192.168.1.9", " udld port aggressive"],
  ["description x;shutdown;default interface range gi1/0/8 - 9", ""],
])("on a port, %s", async (typed, lines) => {
  expect(await shown(xe, `int gi1/0/9;${typed}`, "1/0/9")).toBe([port, lines].filter(Boolean).join(";"));
});

test.each([
  [{}, "ip domain name a.example;no ip domain lookup", "ip.domain", "ip domain-name a.example;no ip domain-lookup"],
  [xe, "ip domain-name a.example", "ip.domain", "ip domain name a.example"],
  [{}, "ip name-server 10.0.0.1 10.0.0.2", "name-s", "ip name-server 10.0.0.1;ip name-server 10.0.0.2"],
  [xe, "ip name-server 10.0.0.1;ip name-server 10.0.0.2", "name-s", "ip name-server 10.0.0.1 10.0.0.2"],
  [{}, "ntp server a;ntp server b;ntp server a prefer;no ntp server b", "^ntp", "ntp server a prefer"],
  [{}, "logging 10.0.0.1;logging trap 4;logging trap 6", "logging", "logging host 10.0.0.1"],
  [{}, "logging console 3;no logging console", "logging", "no logging console"],
  [{}, "no logging console;default logging console", "logging", ""],
  [
    {},
    "clock timezone CET 1;snmp-server community x",
    "^clock|^snmp",
    "clock timezone CET 1 0;snmp-server community x RO",
  ],
  [{}, "vlan 7;vlan 8;vlan 10", "^vlan [^26]", "vlan 7-8,10"],
  [{}, "vlan 7-9;vlan 8;name a;state active", "^vlan [^26]", "vlan 7;vlan 8; name a;vlan 9"],
  [{}, "span vlan 2 root primary;span vlan 3 priority 24576", "priority", "spanning-tree vlan 2-3 priority 24576"],
  [{}, "line vty 0 4;exec-timeout 5;no exec-timeout", "^line vty", "line vty 0 15; login local; transport input ssh"],
  [
    {},
    "line vty 5 15;transport input none",
    "^line vty",
    "line vty 0 4; login local; transport input ssh;line vty 5 15; login local; transport input none",
  ],
  [
    {},
    "ip dhcp pool A;dns 10.0.0.9;dns 10.0.0.2 10.0.0.1;lease 1 0;netw 10.0.0.7 /24;ip dhcp exc 10.0.0.1 10.0.0.9",
    "^ip dhcp",
    "ip dhcp excluded-address 10.0.0.1 10.0.0.9;ip dhcp pool A; network 10.0.0.0 255.255.255.0; dns-server 10.0.0.2 10.0.0.1",
  ],
  [
    {},
    "router bgp 1;address-family ipv4;neighbor 10.0.0.1 activate;exit-address-family;bgp log-neighbor-changes",
    "^router",
    "router bgp 1; bgp log-neighbor-changes; address-family ipv4;  neighbor 10.0.0.1 activate; exit-address-family",
  ],
  [
    {},
    "archive;log config;logging enable;maximum 5",
    "^archive",
    "archive; path flash:archive; log config;  logging enable; maximum 5",
  ],
  [
    {},
    "route-map A deny 20;route-map A;match tag 1",
    "^route-map",
    "route-map A permit 10; match tag 1;route-map A deny 20",
  ],
  [
    {},
    "l2vpn evpn; replication-type static; a;  b;ntp server a",
    "^l2vpn",
    "l2vpn evpn; replication-type static; a;  b",
  ],
  [
    {},
    "macro name A\nshutdown\n@;banner motd #\nA?\n#",
    "^macro|^shut|^@|\\^C|A\\?",
    "banner motd ^C;A?;^C;macro name A;shutdown;@",
  ],
  [{}, "int bvi 2;ip address 10.0.0.1 255.0.0.0", "BVI", "interface BVI2; ip address 10.0.0.1 255.0.0.0"],
])("%j: %j", async (options, typed, pattern, lines) => {
  expect(await shown(options, typed, pattern)).toBe(lines);
});

test.each([
  ["per 6 10.0.0.9 0.0.0.255 10.1.1.1 0.0.0.0 eq 80 log", " 10 permit tcp 10.0.0.0 0.0.0.255 host 10.1.1.1 eq www log"],
  ["deny udp any range 67 68 1.2.3.4 255.255.255.255 eq 514", " 10 deny   udp any range bootps bootpc any eq syslog"],
  ["permit icmp any any 3 4 dscp 46", " 10 permit icmp any any packet-too-big dscp ef"],
  ["permit ip any any;deny gre any any;5 deny 47 any any", " 10 permit ip any any; 20 deny   gre any any"],
  ["remark a;permit gre any any;remark b;permit ip any any;no 10", " 20 remark b; 20 permit ip any any"],
  ["permit tcp any any eq 23;permit ip any any;no permit tcp any any eq telnet", " 20 permit ip any any"],
  [
    "7 permit gre any any;permit ip any any;ip access-list resequence A 100 5",
    " 100 permit gre any any; 105 permit ip any any",
  ],
])("in an extended list, %s", async (typed, lines) => {
  expect(await shown(xe, `ip access-list extended A;${typed}`, "access-list")).toBe(
    `ip access-list extended A;${lines}`,
  );
});

test("classic IOS knows the sequence numbers that it does not print, and prints hosts first", async () => {
  const emulator = await emulate();
  await emulator.configure("access-list 7 permit 10.0.0.0 0.0.0.255", "ip access-list standard 7", "33 deny 10.9.9.9");
  expect(await emulator.run("show run | include access-list")).toBe(
    "access-list 7 deny   10.9.9.9\naccess-list 7 permit 10.0.0.0 0.0.0.255",
  );
  expect(await emulator.run("show access-lists")).toMatch(/ 33 deny {3}10.9.9.9\n +10 permit 10.0.0.0, wildcard/);
});

test.each([
  [{}, "int gi1/0/9;switchport mode trunk", /encapsulation is "Auto"/],
  [xe, "int gi1/0/9;switchport trunk encapsulation dot1q", /Invalid input/],
  [xe, "int gi1/0/9;switchport nonegotiate", /Conflict/],
  [xe, "int gi1/0/9;switchport trunk allowed vlan 5000", /Bad VLAN list/],
  [xe, "int gi1/0/1;channel-group 2 mode on", /already part/],
  [xe, "int gi1/0/9;channel-group 1 mode on", /L2 and port-channel is L3/],
  [xe, "int vl2;vrf forwarding red", /not configured/],
  [xe, "ip access-list extended A;10 permit ip any any;10 deny ip any any", /Duplicate sequence/],
  [xe, "ip access-list extended A;permit tcp any any eq 70000", /Invalid input/],
  [xe, "ip access-list extended A;permit tcp any", /Incomplete/],
  [xe, "access-list 7 deny any;access-list 7 permit 10.0.0.1", /higher sequence num/],
  [xe, "ip dhcp pool A;network 10.0.0.0 /24;ip dhcp pool B;network 10.0.0.0 255.255.255.0", /already exists/],
  [xe, "ip dhcp excluded-address 10.0.0.1 10.0.0.9;no ip dhcp excluded-address 10.0.0.1", /not in the database/],
  [xe, "router bgp 1;router bgp 2", /already running/],
  [xe, "username a password b;username a secret c", /ERROR: Can not have both/],
  [xe, "bogus line", /Invalid input/],
])("%j: %j is refused", async (options, typed, error) => {
  await expect(shown(options, typed, "x")).rejects.toThrow(error);
});

test("a port-channel takes its first member's lines, and passes later ones on", async () => {
  const typed = "int range gi1/0/8-9;sw mode trunk;channel-group 2 mode on;int po2;desc Up;sw tr all vl 2";
  const lines = " switchport trunk allowed vlan 2; switchport mode trunk";
  expect(await shown(xe, typed, "channel2|1/0/9")).toBe(
    `interface Port-channel2; description Up;${lines};${port};${lines}; channel-group 2 mode on`,
  );
});

test("a VRF takes an interface's addresses", async () => {
  expect(await shown(xe, "vrf definition red;int vl2;vrf forwarding red", "Vlan2")).toBe(
    "interface Vlan2; vrf forwarding red; no ip address",
  );
});

test("secrets are hashed, and passwords follow `service password-encryption`", async () => {
  expect(await shown({}, "enable secret a", "^enable")).toMatch(/^enable secret 5 \$1\$.{4}\$.{22}$/);
  expect(await shown(xe, "username a secret b;username a privilege 15", "^user")).toMatch(
    /^username a privilege 15 secret 9 \$9\$.{14}\$.{43}$/,
  );
  expect(await shown(xe, "enable algorithm-type sha256 secret 0 a", "^enable")).toMatch(/^enable secret 8 \$8\$/);
  expect(
    await shown({}, "username a password b;service password-encryption;tacacs server T;key c", "^user|^tac"),
  ).toMatch(/^username a password 7 \w{4};tacacs server T; key 7 \w{4}$/);
});

// The first is OpenSSL's `passwd -1`; the next two are hashcat's examples of the two types.
test.each([
  ["5", "cisco", "$1$mERr$hx5rVt7rPNoS4wqbXKX7m0"],
  ["8", "hashcat", "$8$TnGX/fE4KGHOVU$pEhnEvxrvaynpi8j4f.EMHr6M.FzU8xnZnBr/tJdFWk"],
  ["9", "hashcat", "$9$2MJBozw/9R3UsU$2lFhcKvpghcyw8deP25GOfyZaagyUOGBymkryvOdfo6"],
] as const)("type %s agrees with a known hash", (type, password, hash) => {
  expect(hashSecret(type, password, hash.split("$")[2])).toBe(hash);
});

test("type 7 agrees with a known one", () => expect(type7("cisco", 8)).toBe("0822455D0A16"));

test("the data plane has each bound list, read into numbers", async () => {
  const emulator = await emulate();
  await emulator.configure("access-list 101 permit udp 10.0.0.0 0.0.0.255 any eq domain log");
  await emulator.configure("int vl2", "ip access-group 101 in", "ip access-group MISSING out");
  const match = {
    protocol: 17,
    source: { address: "10.0.0.0", wildcard: "0.0.0.255" },
    destination: { address: "0.0.0.0", wildcard: "255.255.255.255", ports: { operator: "eq", numbers: [53] } },
    options: ["log"],
  };
  expect(emulator.dataPlane().filters).toMatchObject([
    { interface: "Vlan2", direction: "in", list: "101", rules: [{ sequence: 10, permit: true, match }] },
  ]);
});
