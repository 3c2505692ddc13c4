// What isolation has to learn from a configuration: where the servers live, and whom the players ask for names.
import { isIPv4 } from "node:net";
import type { Netmask } from "netmask";
import type { Upnp } from "../intent/schema.ts";
import { connectedSubnet, lineSubnet, overlap } from "../intent/subnet.ts";
import { type Config, globalLines, interfaceIn, interfacesIn } from "../ios/config.ts";

export function attachedSubnets(config: Config, name: string): Netmask[] {
  return interfaceIn(config, name)?.addresses.map(connectedSubnet) ?? [];
}

/** Empty where the configuration does not show them, as when a routing protocol brings the route. */
export function serverSubnets(
  config: Config,
  { interface: name, address, routed }: Upnp["servers"][number],
): Netmask[] {
  if (!routed || address === undefined) return attachedSubnets(config, name);
  // A default or a summary route covers far more than the server's subnet, the switch's own among it.
  const own = interfacesIn(config).flatMap(({ addresses }) => addresses.map(connectedSubnet));
  return globalLines(config, /^ip route [\d.]+ [1-9][\d.]+ /)
    .map(lineSubnet)
    .filter((route) => route.contains(address) && !own.some((subnet) => overlap(route, subnet)))
    .sort((one, other) => other.bitmask - one.bitmask)
    .slice(0, 1);
}

/** The DNS servers that the switch's own DHCP pools hand to the hosts on an interface. */
export function leasedResolvers(config: Config, name: string): string[] {
  const subnets = attachedSubnets(config, name);
  return globalLines(config, /^ip dhcp pool /).flatMap((head) => {
    const lines = config.stanzas.get(head) ?? [];
    const addresses = (keyword: RegExp): string[] =>
      lines.filter((line) => keyword.test(line)).flatMap((line) => line.split(" ").filter((word) => isIPv4(word)));
    const [served] = addresses(/^(?:network|host) /);
    const serves = served !== undefined && subnets.some((subnet) => subnet.contains(served));
    return serves ? addresses(/^dns-server /) : [];
  });
}

/** Addresses as an ACL's entry names them. */
export function wildcardForm({ base, bitmask, hostmask }: Netmask): string {
  if (bitmask === 0) return "any";
  return bitmask === 32 ? `host ${base}` : `${base} ${hostmask}`;
}
