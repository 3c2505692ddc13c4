// The emulator's ACLs as nftables rules. The kernel judges each packet, and nothing here is shared with `croft verify`.
import type { DataPlane, Endpoint, FilterRule } from "../../network/emulator/index.ts";

export interface Chain {
  readonly rules: readonly { readonly match: string; readonly permit: boolean }[];
}

const options: Readonly<Record<string, string>> = {
  log: "",
  "log-input": "",
  established: "tcp flags & (ack | rst) != 0",
  ack: "tcp flags & ack != 0",
  fragments: "ip frag-off & 0x1fff != 0",
  echo: "icmp type echo-request",
  "echo-reply": "icmp type echo-reply",
  "host-query": "igmp type membership-query",
};

/** An interface's ACL with its implicit deny. With no ACL, one rule permits everything. */
export function filterChain({ filters }: DataPlane, name: string, direction: "in" | "out"): Chain {
  const filter = filters.find((each) => each.interface === name && each.direction === direction);
  const rules = (filter?.rules ?? []).flatMap((rule) => {
    const match = ruleMatch(rule);
    return match === undefined ? [] : { match, permit: rule.permit };
  });
  return { rules: [...rules, { match: "", permit: filter === undefined }] };
}

/** Undefined for an entry that the lab cannot enforce, such as one with a time range. It then matches nothing. */
function ruleMatch({ match }: FilterRule): string | undefined {
  if (match === undefined || match.options.some((word) => !Object.hasOwn(options, word))) return undefined;
  return [
    match.protocol === undefined ? "" : `meta l4proto ${match.protocol}`,
    ...endpointMatch(match.source, "s"),
    ...endpointMatch(match.destination, "d"),
    ...match.options.map((word) => options[word]),
  ]
    .filter(Boolean)
    .join(" ");
}

function endpointMatch({ address, wildcard, ports }: Endpoint, side: "s" | "d"): string[] {
  const mask = wildcard.split(".").map((octet) => 255 - Number(octet));
  const base = address.split(".").map((octet, at) => Number(octet) & (mask[at] ?? 0));
  const host = mask.some(Boolean) ? [`ip ${side}addr & ${mask.join(".")} == ${base.join(".")}`] : [];
  return [...host, ...(ports ? portTests(ports) : []).map((test) => `th ${side}port ${test}`)];
}

function portTests({ operator, numbers }: NonNullable<Endpoint["ports"]>): string[] {
  if (operator === "eq") return [`{ ${numbers.join(", ")} }`];
  // nftables 1.0.6 merges `sport != A dport != B` into one comparison, which either port can satisfy. It leaves ranges alone.
  if (operator === "neq") return numbers.map((port) => `!= ${port}-${port}`);
  return [operator === "range" ? numbers.join("-") : `${operator === "lt" ? "<" : ">"} ${numbers[0]}`];
}
