import { type FilterRule, filterRules, readAccessList } from "../config/access-lists.ts";
import type { Interface } from "../config/interfaces.ts";
import type { Stanza } from "../config/stanza.ts";
import type { Router } from "./router.ts";

/** What a switch would program into its hardware, for a lab that forwards real packets. */
export interface DataPlane {
  readonly routesUnicast: boolean;
  readonly interfaces: readonly {
    readonly name: string;
    readonly up: boolean;
    readonly addresses: readonly string[];
  }[];
  /** The first rule that matches decides. A packet that matches none is not forwarded. */
  readonly multicast: readonly MulticastRule[];
  /** One for each `ip access-group`. A list that is missing or has no rule permits everything, and is left out. */
  readonly filters: readonly PacketFilter[];
}

export interface PacketFilter {
  readonly interface: string;
  readonly direction: "in" | "out";
  readonly list: string;
  /** The first that matches decides. A packet that matches none is dropped. */
  readonly rules: readonly FilterRule[];
}

export interface MulticastRule {
  readonly group: string;
  readonly incoming: string;
  readonly sources: string;
  readonly outgoing: readonly string[];
}

/** Rules cover whole subnets, so that the first packet of an unknown sender gets through. */
function multicastRules(router: Router, group: string): MulticastRule[] {
  const rule = (incoming: string, source: string, prefix: number): MulticastRule => {
    const outgoing = router.outgoing({ interface: incoming, group, source }).map(({ via }) => via.name);
    return { group, incoming, sources: `${source}/${prefix}`, outgoing };
  };
  // An extended boundary can treat one sender differently from the rest of its subnet.
  const senders = router.flows().filter((flow) => flow.group === group);
  return [
    ...senders.map((flow) => rule(flow.interface, flow.source, 32)),
    ...router.active.flatMap(({ name, addresses }) =>
      addresses.map(({ subnet }) => rule(name, subnet.base, subnet.bitmask)),
    ),
  ];
}

function packetFilters(root: Stanza, { name, stanza }: Interface): PacketFilter[] {
  return stanza.all("ip access-group").flatMap(({ text }) => {
    const [, , list = "", direction] = text.split(/ +/);
    const found = readAccessList(root, list);
    const rules = found ? filterRules(found) : [];
    return rules.length > 0 ? { interface: name, direction: direction === "in" ? "in" : "out", list, rules } : [];
  });
}

export function describeDataPlane(root: Stanza, router: Router): DataPlane {
  const groups = new Set(router.memberships.map(({ group }) => group));
  return {
    routesUnicast: router.routesUnicast,
    interfaces: router.interfaces.map(({ name, up, addresses }) => ({
      name,
      up,
      addresses: addresses.map(({ address, subnet }) => `${address}/${subnet.bitmask}`),
    })),
    multicast: [...groups].flatMap((group) => multicastRules(router, group)),
    filters: router.interfaces.flatMap((port) => packetFilters(root, port)),
  };
}
