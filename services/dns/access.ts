import { Netmask } from "netmask";

const mostRemembered = 4096;

/** Whether an address is in one of the subnets. Verdicts are remembered, as parsing costs more than a cache hit. */
export function accessList(subnets: readonly string[]): (address: string) => boolean {
  const blocks = subnets.map((subnet) => new Netmask(subnet));
  const verdicts = new Map<string, boolean>();
  return (address) => {
    let verdict = verdicts.get(address);
    if (verdict === undefined) {
      const plain = address.replace(/%.*$|^::ffff:(?=\d+\.)/g, "");
      verdict = plain !== "" && blocks.some((block) => block.contains(plain));
      if (verdicts.size === mostRemembered) verdicts.clear();
      verdicts.set(address, verdict);
    }
    return verdict;
  };
}
