import { isIPv4 } from "node:net";
import { Netmask } from "netmask";
import { isPort } from "./interface-names.ts";
import type { Stanza } from "./stanza.ts";
import { allVlans, vlanList } from "./vlan-list.ts";

export interface Address {
  readonly address: string;
  readonly subnet: Netmask;
  readonly secondary: boolean;
}

export const pimModes = ["dense-mode", "sparse-mode", "sparse-dense-mode", "passive"] as const;
export const pimKey = new RegExp(`^ip pim (${pimModes.join("|")})\\b`);

export interface Interface {
  readonly name: string;
  readonly stanza: Stanza;
  /** The primary comes first. */
  readonly addresses: readonly Address[];
  readonly layer2: boolean;
  readonly shutdown: boolean;
  readonly up: boolean;
  readonly vrf: string | undefined;
  readonly pim: (typeof pimModes)[number] | undefined;
}

/** Undefined unless the mask's ones are contiguous. */
export function connectedSubnet(address: string, mask: string): Netmask | undefined {
  if (!isIPv4(address) || !isIPv4(mask)) return undefined;
  try {
    const subnet = new Netmask(address, mask);
    return new Netmask(`0.0.0.0/${subnet.bitmask}`).mask === mask ? subnet : undefined;
  } catch {
    return undefined;
  }
}

function readAddresses(stanza: Stanza): Address[] {
  const addresses = stanza.all("ip address").flatMap(({ text }) => {
    const [, , address = "", mask = "", secondary] = text.split(/ +/);
    const subnet = connectedSubnet(address, mask);
    return subnet ? [{ address, subnet, secondary: secondary === "secondary" }] : [];
  });
  return addresses.sort((one, other) => Number(one.secondary) - Number(other.secondary));
}

export function readInterface(stanza: Stanza, vlans: ReadonlyMap<number, string>): Interface {
  const name = stanza.text.split(" ")[1] ?? "";
  const shutdown = stanza.find("shutdown") !== undefined;
  const vlan = /^Vlan(\d+)$/.exec(name)?.[1];
  return {
    name,
    stanza,
    addresses: readAddresses(stanza),
    layer2: isPort(name) && !stanza.find(/^(no switchport$|(no )?ip address)/),
    shutdown,
    up: !shutdown && (vlan === undefined || vlans.has(Number(vlan))),
    vrf: stanza.value("vrf forwarding") ?? stanza.value("ip vrf forwarding"),
    pim: pimModes.find((mode) => stanza.find(`ip pim ${mode}`)),
  };
}

/** The VLANs that a trunk carries. A long list is printed as several lines. */
export function allowedVlans(stanza: Stanza): readonly number[] {
  const lines = stanza.all("switchport trunk allowed vlan");
  return lines.length === 0 ? allVlans : lines.flatMap(({ text }) => vlanList(text.split(" ").at(-1) ?? "") ?? []);
}

export function channelMembers(root: Stanza, name: string): Stanza[] {
  const number = /^Port-channel(\d+)$/.exec(name)?.[1];
  return number ? root.all("interface").filter((stanza) => stanza.find(`channel-group ${number}`)) : [];
}

export interface ReversePath {
  readonly interface: string;
  /** 0.0.0.0 for a host that is directly connected. */
  readonly neighbor: string;
  readonly route: Netmask;
  readonly type: "connected" | "static";
}

/** The way back to an address, by the longest connected or static route. */
export function reversePath(root: Stanza, interfaces: readonly Interface[], address: string): ReversePath | undefined {
  const connected = interfaces
    .filter(({ up, vrf }) => up && !vrf)
    .flatMap(({ name, addresses }) =>
      addresses.map(
        ({ subnet }): ReversePath => ({ interface: name, neighbor: "0.0.0.0", route: subnet, type: "connected" }),
      ),
    );
  const statics = root.all("ip route").flatMap(({ text }): ReversePath[] => {
    const [, , base = "", mask = "", neighbor = ""] = text.split(" ");
    const route = connectedSubnet(base, mask);
    const via = isIPv4(neighbor) && connected.find((path) => path.route.contains(neighbor));
    return route && via ? [{ interface: via.interface, neighbor, route, type: "static" }] : [];
  });
  return [...connected, ...statics]
    .filter(({ route }) => route.contains(address))
    .sort((one, other) => other.route.bitmask - one.route.bitmask)[0];
}
