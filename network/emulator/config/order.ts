import { compareInterfaces } from "./interface-names.ts";

/** The order in which IOS prints lines. It only places new lines: those that were loaded stay where they are. */
type Order = readonly RegExp[];

const globalOrder: Order = [
  /^version /,
  /^(no )?service /,
  /^hostname /,
  /^(ip vrf|vrf definition) /,
  /^enable /,
  /^username /,
  /^(no )?aaa /,
  /^clock /,
  /^vtp /,
  /^(no )?ip routing/,
  /^ip multicast-routing/,
  /^ip dhcp excluded-address /,
  /^ip dhcp pool /,
  /^(no )?ip (domain|name-server|igmp)/,
  /^crypto /,
  /^archive/,
  /^(no )?spanning-tree /,
  /^vlan \d/,
  /^(no )?(lldp|cdp) /,
  /^class-map /,
  /^policy-map /,
  /^interface /,
  /^router /,
  /^(no )?ip (default-gateway|forward-protocol|http)/,
  /^(no )?ip pim /,
  /^ip (route|ssh) /,
  /^ip access-list standard /,
  /^ip access-list extended /,
  /^(no )?logging /,
  /^access-list /,
  /^route-map /,
  /^snmp-server /,
  /^banner /,
  /^(prompt|alias) /,
  /^line /,
  /^ntp /,
  /^end$/,
];

const interfaceOrder: Order = [
  /^description /,
  /^switchport access /,
  /^switchport trunk encapsulation /,
  /^switchport trunk native /,
  /^switchport trunk /,
  /^switchport mode /,
  /^(no )?switchport/,
  /^(ip )?vrf /,
  /^ip address .* secondary$/,
  /^(no )?ip address/,
  /^ip (access-group|helper-address) /,
  /^no ip (redirects|unreachables|proxy-arp)/,
  /^ip pim /,
  /^ip multicast /,
  /^ip igmp /,
  /^ip ospf /,
  /^shutdown/,
  /^(no )?(speed|duplex|negotiation)/,
  /^(no )?(cdp|mop) /,
  /^channel-group /,
  /^spanning-tree /,
];

const poolOrder: Order = [/^(network|host) /, /^/];

/** Address families come after a routing process's own lines. */
const nestedOrder: Order = [/^(?!address-family )/, /^/];

function orderUnder(heading: string): Order {
  if (heading === "") return globalOrder;
  if (heading.startsWith("interface ")) return interfaceOrder;
  return heading.startsWith("ip dhcp pool ") ? poolOrder : nestedOrder;
}

const natural = new Intl.Collator("en", { numeric: true });

function compareAlike(one: string, other: string): number {
  const [kind, name = ""] = one.split(" ");
  if (kind === "interface") return compareInterfaces(name, other.split(" ")[1] ?? "");
  if (kind === "route-map")
    return natural.compare(one.replace(/ (permit|deny)/, ""), other.replace(/ (permit|deny)/, ""));
  return /^(vlan|access-list|ip access-list|line vty) /.test(one) ? natural.compare(one, other) : 0;
}

/** Where `text` belongs among the lines under a heading. */
export function placeOf(text: string, lines: readonly { readonly text: string }[], heading: string): number {
  const order = orderUnder(heading);
  const rankOf = (line: { readonly text: string }): number => order.findIndex((pattern) => pattern.test(line.text));
  const rank = rankOf({ text });
  if (rank < 0) return lines.at(-1)?.text === "end" ? lines.length - 1 : lines.length;
  const before = lines.findLastIndex((line) => rankOf(line) === rank && compareAlike(line.text, text) <= 0);
  if (before >= 0) return before + 1;

  // Releases differ in order, so the first line of any later rank could be anywhere. The nearest rank is safer.
  const ranks = lines.map(rankOf);
  const nearest = Math.min(...new Set(ranks.filter((other) => other >= rank)));
  return Number.isFinite(nearest) ? ranks.indexOf(nearest) : lines.length;
}
