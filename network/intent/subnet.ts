import { Netmask } from "netmask";

/** An interface's own address, in the two parts of an `ip address` line. */
export interface InterfaceAddress {
  readonly address: string;
  readonly mask: string;
}

export const connectedSubnet = ({ address, mask }: InterfaceAddress): Netmask =>
  new Netmask(address, mask === "0.0.0.0" ? 0 : mask);

/** The subnet of an `ip address` or an `ip route` line. */
export function lineSubnet(line: string): Netmask {
  const [, , address = "", mask = ""] = line.split(" ");
  return connectedSubnet({ address, mask });
}

export const overlap = (one: Netmask, other: Netmask): boolean => one.contains(other.base) || other.contains(one.base);

/** False for the subnet's own address and its broadcast address, which no host can have. */
export function holdsHost(subnet: Netmask, address: string): boolean {
  return subnet.contains(address) && (subnet.bitmask > 30 || ![subnet.base, subnet.broadcast].includes(address));
}

/** `192.168.2.1/24` as IOS wants it. */
export function fromCidr(cidr: string): InterfaceAddress {
  return { address: cidr.slice(0, cidr.indexOf("/")), mask: new Netmask(cidr).mask };
}

const multicast = new Netmask("224.0.0.0/4");
const notUnicast = [new Netmask("0.0.0.0/8"), new Netmask("127.0.0.0/8"), new Netmask("224.0.0.0/3")];

export const isMulticast = (address: string): boolean => multicast.contains(address);
export const isUnicast = (address: string): boolean => !notUnicast.some((block) => block.contains(address));
