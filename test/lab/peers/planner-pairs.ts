// Seeded pairs of configurations, with what merging one into the other must give. It knows nothing of croft's rules.

/** A place that holds one of these lines, or none. `off` is what asks for none, where that is allowed. */
const setting = (values, off?) => ({ values, off });
const choice = (start, ...endings) =>
  setting(
    endings.map((ending) => `${start} ${ending}`.trim()),
    `no ${start}`,
  );
const flag = (line) => setting([line], line.startsWith("no ") ? line.slice(3) : `no ${line}`);
const always = ({ values }) => setting(values);

const port = [
  choice("description", "Desk", "Printer room", "Uplink to core"),
  choice("switchport access vlan", 10, 20),
  choice("switchport trunk native vlan", 10, 20),
  choice("switchport trunk allowed vlan", "10", "10,20", "10-30,99"),
  choice("switchport mode", "access", "trunk"),
  choice("speed", 10, 100),
  choice("duplex", "full", "half"),
  choice("storm-control broadcast level", "1.00", "5.00"),
  choice("spanning-tree bpduguard", "enable", "disable"),
  flag("no cdp enable"),
  flag("shutdown"),
];

const svi = (id) => [
  always(choice("ip address", `10.${id}.0.1 255.255.255.0`, `10.${id}.1.1 255.255.254.0`)),
  flag("ip helper-address 10.0.0.5"),
  flag("ip helper-address 10.0.0.6"),
  setting(["ip pim passive", "ip pim sparse-mode", "ip pim sparse-dense-mode"]),
  flag("no ip redirects"),
];

const pool = (id) => [
  always(choice("network", `10.${id}.0.0 255.255.255.0`, `10.${id}.0.0 255.255.254.0`)),
  choice("default-router", `10.${id}.0.1`, `10.${id}.1.1`),
  choice("dns-server", "10.0.0.5", "10.0.0.6 10.0.0.5"),
  choice("lease", 2, 7),
];

/** By heading. A heading that ends in 30 is missing from some switches. */
const settings = {
  "": [
    always(choice("hostname", "core", "edge")),
    choice("clock timezone", "CET 1 0", "EST -5 0"),
    choice("snmp-server location", "Attic", "Rack 2"),
    always(choice("spanning-tree mode", "pvst", "rapid-pvst")),
    choice("spanning-tree vlan 10 priority", 4096, 8192),
    setting(["logging trap warnings", "logging trap errors"]),
    choice("ntp server 10.0.0.5", "", "prefer"),
    choice("ip pim rp-address 10.0.0.1", "", "override"),
    ...["ntp server 10.0.0.6", "logging host 10.0.0.5", "logging host 10.0.0.6", "lldp run"].map(flag),
    ...["ip route 10.8.0.0 255.255.0.0 10.0.0.5", "ip route 10.8.0.0 255.255.0.0 10.0.0.6"].map(flag),
    ...["no ip source-route", "ip dhcp excluded-address 10.10.0.1 10.10.0.99"].map(flag),
  ],
  "ip dhcp pool P10": pool(10),
  "ip dhcp pool P30": pool(30),
  "vlan 10": [always(choice("name", "Staff", "Office"))],
  "vlan 20": [always(choice("name", "Guests", "Visitors"))],
  "interface GigabitEthernet1/0/1": port,
  "interface GigabitEthernet1/0/2": port,
  "interface Vlan10": [...svi(10), setting(["ip access-group A in", "ip access-group B in"])],
  "interface Vlan20": [...svi(20), flag("ip address 10.21.0.1 255.255.255.0 secondary")],
  "interface Loopback30": svi(30).slice(0, 1),
  "router ospf 1": [
    choice("router-id", "10.0.0.1", "10.0.0.2"),
    ...["network 10.10.0.0 0.0.255.255 area 0", "network 10.20.0.0 0.0.255.255 area 1"].map(flag),
  ],
  "line vty 0 4": [
    always(choice("transport input", "ssh", "telnet ssh")),
    setting(["exec-timeout 5 0", "exec-timeout 30 0"]),
  ],
};

const lists = ["ip access-list extended A", "ip access-list extended B"];
const entries = [
  "permit udp any host 10.0.0.5 eq domain",
  "permit tcp any any eq www",
  "deny tcp any any eq telnet",
  "deny ip any 10.0.0.0 0.255.255.255",
  "permit icmp any any",
  "permit ip any any",
];

const fixed = { "": ["vtp mode transparent", "ip routing"], archive: ["path flash:archive"] };
const platforms = {
  c3750: {
    global: ["version 15.0", "ip multicast-routing distributed"],
    port: ["switchport trunk encapsulation dot1q"],
  },
  c9300: { global: ["version 17.9", "ip multicast-routing"], port: [] },
};

const configuration = (stanzas) =>
  Object.entries<string[]>(stanzas)
    .flatMap(([heading, lines]) => (heading === "" ? lines : [heading, ...lines.map((line) => ` ${line}`)]))
    .join("\n");

/** A switch's configuration, the lines that are asked of it, and the configuration that it must then have. */
export function randomPair(random) {
  const pick = (values) => values[Math.floor(random() * values.length)];
  const profile = pick(Object.keys(platforms));
  const platform = platforms[profile];
  const [running, asked, merged] = [{ ...fixed }, {}, { ...fixed }];
  for (const [heading, places] of Object.entries(settings)) {
    const isNew = heading.endsWith("30") && random() < 0.5;
    const base = heading === "" ? [...platform.global, ...fixed[""]] : places === port ? platform.port : [];
    const rows = places.map(({ values, off }, at) => {
      const needed = off === undefined && at === 0;
      const had =
        isNew || (!needed && !/^(spanning-tree mode)/.test(values[0]) && random() < 0.4) ? [] : [pick(values)];
      const request = random() < (isNew && needed ? 1 : 0.25) ? [pick([...values, ...(off ? [off] : [])])] : [];
      return { had, request, has: request.length === 0 ? had : request.filter((line) => line !== off) };
    });
    if (!isNew) running[heading] = [...base, ...rows.flatMap(({ had }) => had)];
    if (rows.some(({ request }) => request.length > 0)) asked[heading] = rows.flatMap(({ request }) => request);
    merged[heading] = [...base, ...rows.flatMap(({ has }) => has)];
  }
  const someEntries = () => {
    const chosen = entries.filter((_, at) => at === entries.length - 1 || random() < 0.5);
    return random() < 0.15 ? chosen.reverse() : chosen;
  };
  for (const heading of lists) {
    merged[heading] = someEntries();
    running[heading] = merged[heading].map((entry, at) => (profile === "c9300" ? `${at + 1}0 ${entry}` : entry));
    if (random() < 0.25) merged[heading] = asked[heading] = someEntries();
  }
  return {
    profile,
    running: `${configuration(running)}\nend`,
    asked: configuration(asked),
    merged: configuration(merged),
  };
}
