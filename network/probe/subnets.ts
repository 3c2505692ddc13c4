import { Netmask } from "netmask";
import type { Device } from "./search.ts";

export interface Subnet {
  readonly subnet: string;
  /** The search left its own subnet to get there, which is what multicast routing is for. */
  readonly routed: boolean;
  readonly devices: Device[];
}

/** A reply does not carry its sender's mask, so a subnet that the search did not leave from is `prefixLength` wide. */
export function bySubnet(devices: readonly Device[], prefixLength: number): Subnet[] {
  const subnets = new Map<string, Subnet>();
  const order = ({ address }: Device): number => new Netmask(address, 32).netLong;
  for (const device of devices.toSorted((one, other) => order(one) - order(other))) {
    const routed = !new Netmask(device.via.subnet).contains(device.address);
    const subnet = routed ? new Netmask(device.address, prefixLength).toString() : device.via.subnet;
    const key = `${subnet} ${routed}`;
    const entry = subnets.get(key) ?? { subnet, routed, devices: [] };
    entry.devices.push(device);
    subnets.set(key, entry);
  }
  return [...subnets.values()];
}
