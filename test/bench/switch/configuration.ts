const stanza = (heading, ...lines) => [heading, ...lines.map((line) => ` ${line}`), "!"];

/** One VLAN of a campus, in 100 lines: its pool, its SVI with an ACL, and ten ports. */
function block(at, changed) {
  const [id, net] = [at + 10, `10.${at >> 8}.${at & 255}`];
  const entries = Array.from({ length: 13 }, (_, row) => `permit tcp any host 172.16.0.${row + 1} eq ${8000 + row}`);
  const ports = Array.from({ length: 10 }, (_, row) => at * 10 + row).flatMap((port) =>
    stanza(
      `interface GigabitEthernet${Math.floor(port / 48) + 1}/0/${(port % 48) + 1}`,
      `description ${changed ? "Office" : "Desk"} ${port}`,
      `switchport access vlan ${changed && port % 2 ? 10 : id}`,
      "switchport mode access",
      "storm-control broadcast level 5.00",
      "spanning-tree portfast",
    ),
  );
  return [
    ...stanza(`vlan ${id}`, `name Floor${at}`),
    ...stanza(`ip dhcp pool VLAN${id}`, `network ${net}.0 255.255.255.0`, `default-router ${net}.1`),
    ...ports,
    ...stanza(
      `interface Vlan${id}`,
      `ip address ${net}.1 255.255.255.0`,
      `ip access-group FLOOR${at} in`,
      `ip helper-address 172.16.1.${changed ? 2 : 1}`,
      "no ip redirects",
    ),
    ...stanza(
      `ip access-list extended FLOOR${at}`,
      ...[...entries, `deny ${changed ? "udp" : "tcp"} any any`].map((entry, row) => `${row + 1}0 ${entry}`),
    ),
    `ip route 172.${20 + (at >> 8)}.${at & 255}.0 255.255.255.0 ${net}.${changed ? 3 : 2}`,
  ];
}

/** A Catalyst 9300's configuration of about this many lines. With `changed`, every tenth VLAN differs in 18 lines. */
export function campusConfiguration(lines, { changed = false } = {}) {
  const blocks = Array.from({ length: lines / 100 }, (_, at) => block(at, changed && at % 10 === 9));
  const start = ["version 17.9", "hostname Switch", "vtp mode transparent", "ip routing"];
  return [...start, ...stanza("archive", "path flash:archive"), ...blocks.flat(), "end", ""].join("\n");
}
