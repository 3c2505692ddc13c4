import { ssdpGroup } from "../intent/schema.ts";
import type { Config } from "../ios/config.ts";
import { canonicalInterface } from "../ios/interface-name.ts";
import type { Platform } from "../ios/platform.ts";
import { fail, type Verdict } from "./check.ts";
import type { MrouteTable, Route } from "./mroute.ts";
import type { Link, Membership, MulticastSummary, PimInterface, PimNeighbor, ReversePath, RpMapping } from "./show.ts";

/** What a connection shows and a table of routes does not. */
export interface MulticastState {
  readonly config: Config;
  readonly platform: Platform;
  readonly multicast: MulticastSummary;
  readonly links: readonly Link[];
  readonly pim: readonly PimInterface[];
  readonly members: readonly Membership[];
  readonly mappings: readonly RpMapping[];
  /** Read only where a server is `routed`. */
  readonly neighbors?: readonly PimNeighbor[];
  /** The way back to each `routed` server, by its address. Null where the switch has none. */
  readonly reversePaths?: ReadonlyMap<string, ReversePath | null>;
  /** It was worked out from a saved configuration, so links are taken to be up, and members and mappings are unknown. */
  readonly saved?: boolean;
}

/** One end of a flow. */
export interface End {
  readonly role: "server" | "client";
  readonly interface: string;
  readonly address?: string | undefined;
  readonly ports?: readonly number[] | undefined;
  readonly routed?: boolean | undefined;
}

export interface Evidence {
  readonly table: MrouteTable;
  readonly state?: MulticastState | undefined;
}

/** One group's routes, with interface names as the intent spells them. */
export interface Group {
  readonly shared: Route | undefined;
  readonly sources: readonly Route[];
}

export const routingOff: Verdict = fail(
  "Multicast routing is off.",
  'Run "croft apply", or configure "ip multicast-routing" (with "distributed" on a 3560 or 3750).',
);

export const noMulticast: Verdict = fail(
  "The switch's image or licence has no multicast routing.",
  "Move it from LAN Base to IP Base or IP Services, or route these VLANs on another switch.",
);

export const lacksMulticast = ({ licence }: Platform): boolean => licence === "lanbase" || licence === "lanlite";

/** Sorts a table by group in one pass, so that many expectations over many routes stay linear. */
export function groupsIn(table: MrouteTable): (group: string) => Group {
  const byGroup = Map.groupBy(table.routes, ({ group }) => group);
  const known = new Map<string, Group>();
  return (address) => {
    const group = known.get(address) ?? groupOf((byGroup.get(address) ?? []).map(withCanonicalNames));
    known.set(address, group);
    return group;
  };
}

function groupOf(routes: readonly Route[]): Group {
  return {
    shared: routes.find(({ source }) => source === "*"),
    sources: routes.filter(({ source }) => source !== "*"),
  };
}

function withCanonicalNames(route: Route): Route {
  return {
    ...route,
    incoming: route.incoming === null ? null : canonicalInterface(route.incoming),
    outgoing: route.outgoing.map((entry) => ({ ...entry, interface: canonicalInterface(entry.interface) })),
  };
}

/** The routes of those at an end who have sent. One with the RP bit records a router's prune, not a host's packet. */
export function sendersAt({ sources }: Group, end: End): Route[] {
  return sources.filter(
    ({ source, incoming, flags }) =>
      !/r/i.test(flags) && (end.address ? source === end.address : incoming === end.interface),
  );
}

/** An interface in the outgoing list gets packets only while its state is Forward. */
export function forwards(route: Route | undefined, name: string): boolean {
  return route?.outgoing.some((entry) => entry.interface === name && entry.state === "Forward") ?? false;
}

/** Why a route does not forward to an interface, as the end of a sentence about the route. */
export function shortfall(route: Route, name: string): string {
  if (route.outgoing.length === 0) return "is pruned, with a Null outgoing list";
  const listed = route.outgoing.some((entry) => entry.interface === name);
  return listed ? `has ${name} in the Prune state` : `does not have ${name} in its outgoing list`;
}

/** The lines of an interface's configuration that match. */
export function interfaceLines({ config }: MulticastState, name: string, pattern: RegExp): RegExpExecArray[] {
  const lines = config.stanzas.get(`interface ${name}`) ?? [];
  return lines.map((line) => pattern.exec(line)).filter((match) => match !== null);
}

export function interfaceRow<Row extends { interface: string }>(rows: readonly Row[], name: string): Row | undefined {
  return rows.find((row) => row.interface === name);
}

/** A host that listens for SSDP. With `ip igmp static-group` or `join-group` the switch joins, and nobody may be there. */
export function memberOn({ members, links }: MulticastState, name: string): string | undefined {
  const own = ["0.0.0.0", interfaceRow(links, name)?.address];
  return members.find((each) => each.group === ssdpGroup && each.interface === name && !own.includes(each.reporter))
    ?.reporter;
}
