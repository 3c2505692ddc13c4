import { isIPv4 } from "node:net";
import { ip2long, long2ip, type Netmask } from "netmask";
import { z } from "zod";
import { connectedSubnet, holdsHost, type InterfaceAddress } from "./subnet.ts";

const rangeEnds = (range: string): string[] => range.split("-").map((end) => end.trim());

function isRange(text: string): boolean {
  const [first = "", last = "", ...more] = rangeEnds(text);
  return isIPv4(first) && isIPv4(last) && more.length === 0 && ip2long(first) <= ip2long(last);
}

export const dhcp = z.strictObject({
  range: z
    .string()
    .refine(isRange, { error: "give the first and last address, such as 192.168.2.100-192.168.2.199", abort: true })
    .optional()
    .describe("The first and last address to lease, as FIRST-LAST. Without it, the whole subnet"),
  dns: z
    .array(z.string().refine(isIPv4, "give an IPv4 address"))
    .max(8)
    .optional()
    .describe("The DNS servers to offer. In a stack, the default is the address of `croft:dns`"),
  domain: z
    .string()
    .regex(/^[\w.-]{1,200}$/, "give a domain name, such as home.arpa")
    .optional()
    .describe("The domain name to offer"),
});

export type Dhcp = z.output<typeof dhcp>;

export function dhcpContradictions(given: Dhcp | undefined, subnet: Netmask | undefined): string[] {
  if (given === undefined) return [];
  if (subnet === undefined) return ['DHCP needs a subnet: give the VLAN an "address"'];
  const stray = given.range && rangeEnds(given.range).find((end) => !holdsHost(subnet, end));
  return stray ? [`${stray} is not a host in the VLAN's subnet ${subnet}: correct the range`] : [];
}

/** A pool leases its whole subnet, so a range is what is left by excluding the rest, and the switch's own address. */
export function exclusions({ range }: Dhcp, own: InterfaceAddress): string[] {
  const subnet = connectedSubnet(own);
  const [lowest, highest, self] = [ip2long(subnet.first), ip2long(subnet.last), ip2long(own.address)];
  const [first = lowest, last = highest] = range === undefined ? [] : rangeEnds(range).map(ip2long);
  const spans: [number, number][] = [
    [lowest, first - 1],
    [Math.max(self, first), Math.min(self, last)],
    [last + 1, highest],
  ];
  return spans
    .filter(([low, high]) => low <= high)
    .map(([low, high]) => (low === high ? long2ip(low) : `${long2ip(low)} ${long2ip(high)}`));
}
