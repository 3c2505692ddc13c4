import { Netmask } from "netmask";

/** Whether an address, as a socket gives it, is in one of the subnets. */
export function accessList(subnets: readonly string[]): (address: string) => boolean {
  const blocks = subnets.map((subnet) => new Netmask(subnet));
  return (address) => {
    const plain = address.replace(/%.*$|^::ffff:(?=\d+\.)/g, "");
    return plain !== "" && blocks.some((block) => block.contains(plain));
  };
}
