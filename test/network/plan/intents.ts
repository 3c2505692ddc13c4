// biome-ignore-all lint/suspicious/noTemplateCurlyInString: it is how an intent names a secret
import fc from "fast-check";

const oneOf = (...choices) => fc.constantFrom(...choices);
const maybe = (...choices) => oneOf("", ...choices);
const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.filter(Boolean).join("\n"));
/** A heading with some of its lines, or nothing. */
const stanza = (heading, ...lines) =>
  fc.option(
    joined(...lines).map((body) => (body ? `${heading}\n${body.replace(/^/gm, " ")}` : "")),
    { nil: "", freq: 2 },
  );
const entries = (...choices) => fc.shuffledSubarray(choices, { minLength: 1 }).map((list) => list.join("\n"));

/** Lines as people type them: abbreviated, with numbers that IOS shows as names, and masks that it rewrites. */
const config = joined(
  maybe("hostname den", "hostn attic"),
  maybe("ip domain-name home.arpa", "ip domain name lab.example"),
  maybe("no ip domain-lookup", "ip domain lookup"),
  maybe("ntp server 10.0.0.1", "ntp server 10.0.0.1 prefer", "ntp ser 10.0.0.2", "no ntp server 10.0.0.1"),
  maybe("logging 10.0.0.9", "logging host 10.0.0.8", "no logging console", "logging trap 4"),
  maybe("ip name-server 10.0.0.53 10.0.0.54", "ip name-server 10.0.0.55"),
  maybe(
    "snmp-server community ${word} ro",
    "snmp-server community ${word} RW",
    "snmp-server location Under the stairs",
  ),
  maybe("username guest secret ${word}", "username guest priv 5 secret ${word}", "username guest password ${word}"),
  maybe("banner motd #Keep out#", "banner motd $\nWho goes there?\nend\n$", "no banner motd"),
  maybe("ip route 10.9.0.0 255.255.0.0 192.168.1.9", "clock timezone CET 1", "spanning-tree vlan 2,6 priority 4096"),
  stanza("vlan 40", oneOf("name forty", "name cellar")),
  stanza(
    "ip access-list extended GUESTS",
    entries(
      "permit udp any host 192.168.1.10 eq 53",
      "deny ip any 192.168.1.77 0.0.0.255",
      "remark the web\npermit tcp any any eq 80",
      "permit icmp any any echo",
      "deny tcp 10.0.0.1 0.0.0.0 any eq 23 log",
    ),
  ),
  fc.option(
    entries(
      "access-list 7 permit 10.1.0.0 0.0.255.255",
      "access-list 7 deny 10.2.0.0 0.0.255.255",
      "access-list 7 permit host 10.3.0.1",
    ),
    { nil: "" },
  ),
  stanza(
    "int vlan 6",
    maybe("desc Players", "no description"),
    maybe("ip access-group GUESTS in", "ip access-group 7 in", "ip access-group GUESTS out"),
    maybe("ip helper-address 10.0.0.67", "no ip redirects", "ip address 10.6.0.1 255.255.255.0 secondary"),
  ),
  stanza(
    "int range gi1/0/11 - 12",
    maybe(
      "sw mode acc\nsw acc vlan 41",
      "switchport mode trunk\nswitchport trunk allowed vlan 9,7,8",
      "sw trunk allowed vlan 2",
    ),
    maybe("spanning-tree portfast", "no cdp enable", "storm-control broadcast level 5", "speed 100\nduplex full"),
    maybe("shut", "no shut"),
  ),
  stanza(
    "interface Gi1/0/13",
    oneOf("no switchport\nip address 10.13.0.1 255.255.255.0", "switchport\nswitchport mode access"),
  ),
  stanza("interface Gi1/0/14", oneOf("channel-group 5 mode active", "channel-group 6 mode on")),
  stanza(
    "interface Loopback0",
    oneOf("ip address 10.255.0.1 255.255.255.255", "ip address 10.255.0.2 255.255.255.255"),
  ),
  stanza("line vty 0 15", maybe("exec-timeout 30", "exec-timeout 10 0"), maybe("logging sync")),
  stanza(
    "router ospf 1",
    maybe("router-id 1.1.1.1", "router-id 2.2.2.2"),
    maybe("network 10.0.0.0 0.255.255.255 area 0"),
  ),
);

const port = oneOf(
  { vlan: 2, description: "Living room?" },
  { vlan: 42 },
  { trunk: [2, 6, "10-20"], native: 99 },
  { trunk: [2, "15-30"] },
  { trunk: "all", shutdown: false },
  { shutdown: true },
);

export const intents = fc.record({
  config,
  secrets: fc.record({ word: oneOf("Tr0ub4dor", "c0rrect-h0rse") }),
  ports: fc.record({ "Gi1/0/5-6": port, "Gi1/0/8": port }, { requiredKeys: [] }),
  vlans: fc.subarray([2, 30]).chain((ids) =>
    fc.tuple(
      ...ids.map((id) =>
        oneOf(undefined, {}, { range: `192.168.${id}.100-192.168.${id}.199`, dns: ["192.168.1.10"] }).map((dhcp) => ({
          id,
          address: `192.168.${id}.1/24`,
          dhcp,
        })),
      ),
    ),
  ),
  own: fc.subarray(["ntp server", "logging host"]),
  upnp: oneOf(undefined, { servers: [{ interface: "Po1", address: "192.168.1.3" }], clients: [2], isolate: true }),
});

export const models = fc.record({
  profile: oneOf("c3750", "c9300"),
  quirks: fc.subarray(["vtp-server", "hashed-acl-hosts"]),
});
