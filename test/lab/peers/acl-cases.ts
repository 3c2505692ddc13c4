import { seeded } from "../../support/random.ts";

/** An entry names no other high port than 1900, 8200 and 40000, so these stand for all that a host can pick. */
export const ports = [1500, 1900, 5000, 8200, 20_000, 40_000, 50_000];

const addresses = [
  ...Array(14).fill("any"),
  "host 192.168.1.3",
  "host 192.168.2.113",
  "host 192.168.2.9",
  "host 239.255.255.250",
  "192.168.1.0 0.0.0.255",
  "192.168.2.0 0.0.0.255",
  "192.168.2.0 0.0.0.63",
  "192.168.0.0 0.0.255.255",
  "192.168.0.1 0.0.3.254",
  "192.168.0.0 0.0.254.255",
  "224.0.0.0 15.255.255.255",
  "224.0.0.0 0.0.0.255",
];
const ranges = [
  ...Array(7).fill(""),
  ...["eq", "neq", "gt", "lt"].flatMap((operator) => [1900, 8200, 40_000].map((port) => `${operator} ${port}`)),
  ...["eq 1900", "eq 8200", "gt 1023", "lt 1024", "eq domain", "range 1900 8200", "range 8200 65535"],
];
const places = ["Vlan2 in", "Vlan2 out", "Port-channel1 in", "Port-channel1 out"];

/** Seeded sets of one to three ACLs, each as the lines that enter and bind them, and the lines that unbind them. */
export function aclCases(count) {
  const random = seeded();
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const some = (most, make) => Array.from({ length: 1 + Math.floor(random() * most) }, make);
  const extended = () => {
    const protocol = pick(["ip", "udp", "udp", "udp", "tcp", "tcp", "tcp", "igmp", "icmp"]);
    const side = () => [pick(addresses), /udp|tcp/.test(protocol) ? pick(ranges) : ""];
    const flag = protocol === "tcp" ? pick(["", "", "established"]) : "";
    return [pick(["permit", "deny"]), protocol, ...side(), ...side(), flag, pick(["", "", "", "log"])]
      .filter(Boolean)
      .join(" ");
  };
  // IOS refuses a standard entry for a host that an earlier entry covers, so hosts come first.
  const standard = () =>
    some(3, () => pick(addresses.slice(13)))
      .sort((one, other) => Number(other.startsWith("host")) - Number(one.startsWith("host")))
      .filter((address, at, all) => all.indexOf(address) === at)
      .map((address) => `${pick(["permit", "permit", "deny"])} ${address}`);
  const closing = () =>
    pick([[], ["permit igmp any any", "permit udp any any"], ...Array(4).fill(["permit ip any any"])]);

  return Array.from({ length: count }, (_, number) => {
    const lists = [...new Set<string>(some(3, () => pick(places)))].map((place, at) => {
      const [name, direction] = place.split(" ");
      const acl = `CASE-${number}-${at}`;
      const [kind, entries] =
        random() < 0.1 ? ["standard", standard()] : ["extended", [...some(7, extended), ...closing()]];
      return {
        enter: [
          `ip access-list ${kind} ${acl}`,
          ...entries,
          `interface ${name}`,
          `ip access-group ${acl} ${direction}`,
        ],
        remove: [`interface ${name}`, `no ip access-group ${acl} ${direction}`, `no ip access-list ${kind} ${acl}`],
      };
    });
    return { enter: lists.flatMap(({ enter }) => enter), remove: lists.flatMap(({ remove }) => remove) };
  });
}
