// The filters that a packet meets on its way through the switch.
import { type Config, globalLines, interfacesIn } from "../ios/config.ts";
import { sviVlan } from "../ios/interface-name.ts";
import { type Fate, sift } from "./access-list.ts";
import { accessList } from "./acl/entries.ts";
import type { Packets } from "./acl/packets.ts";

export interface Filter {
  /**
   * A port's ACL counts only if the host is behind that port, which the configuration does not show. `unread` is no ACL,
   * and croft knows only that it may drop or divert a packet.
   */
  readonly kind: "routed" | "port" | "unread";
  readonly name: string;
  /** Such as `ACL GUESTS, inbound on Vlan2`. */
  readonly title: string;
}

export interface Filtered extends Fate {
  /** The one that denies, or that raises the doubt. */
  readonly filter?: Filter;
}

/** In the order in which they apply. A packet that is meant for the switch leaves by no interface. */
export function filtersBetween(config: Config, from: string, to: string | undefined, unicast: boolean): Filter[] {
  const inward = [...portFilters(config, from), ...vlanMaps(config, from), ...bound(config, from, "in", "routed")];
  if (to === undefined) return inward;
  const onward = [...bound(config, to, "out", "routed"), ...vlanMaps(config, to)];
  return [...inward, ...(unicast ? routingPolicy(config, from) : []), ...zoneBorder(config, from, to), ...onward];
}

function setting(config: Config, port: string, pattern: RegExp): string | undefined {
  return config.stanzas
    .get(`interface ${port}`)
    ?.map((line) => pattern.exec(line)?.[1])
    .find(Boolean);
}

/** A policy that sends a VLAN out through a VPN takes its packets for the server along, unless it excepts them. */
function routingPolicy(config: Config, port: string): Filter[] {
  const name = setting(config, port, /^ip policy route-map (\S+)/);
  return name ? [{ kind: "unread", name, title: `the routing policy ${name} on ${port}` }] : [];
}

/** A zone-based firewall drops what leaves or enters a zone, unless a policy lets it through. */
function zoneBorder(config: Config, from: string, to: string): Filter[] {
  const [inner, outer] = [from, to].map((port) => setting(config, port, /^zone-member security (\S+)/));
  const name = inner ?? outer;
  return name && inner !== outer ? [{ kind: "unread", name, title: `the firewall around the zone ${name}` }] : [];
}

function bound(config: Config, port: string, direction: "in" | "out", kind: Filter["kind"]): Filter[] {
  return (config.stanzas.get(`interface ${port}`) ?? []).flatMap((line) => {
    const [, name, way] = /^ip access-group (\S+) (in|out)$/.exec(line) ?? [];
    return name && way === direction ? { kind, name, title: `ACL ${name}, ${way}bound on ${port}` } : [];
  });
}

function portFilters(config: Config, svi: string): Filter[] {
  const vlan = sviVlan(svi);
  if (vlan === undefined) return [];
  return interfacesIn(config)
    .filter(({ layer2, shutdown, lines }) => layer2 && !shutdown && carries(lines, vlan))
    .flatMap(({ name }) => bound(config, name, "in", "port"));
}

function carries(lines: readonly string[], vlan: number): boolean {
  const values = (pattern: RegExp): string[] => lines.flatMap((line) => pattern.exec(line)?.[1] ?? []);
  const trunk = lines.includes("switchport mode trunk");
  const lists = values(trunk ? /^switchport trunk allowed vlan (?:add )?(.+)/ : /^switchport access vlan (\d+)/);
  return lists.length > 0 ? lists.some((list) => listsVlan(list, vlan)) : trunk || vlan === 1;
}

function vlanMaps(config: Config, svi: string): Filter[] {
  const vlan = sviVlan(svi);
  return globalLines(config, /^vlan filter /).flatMap((line) => {
    const [, name, list = ""] = /^vlan filter (\S+) vlan-list (.+)/.exec(line) ?? [];
    return name && vlan && listsVlan(list, vlan)
      ? { kind: "unread", name, title: `the VLAN map ${name} on ${svi}` }
      : [];
  });
}

function listsVlan(list: string, vlan: number): boolean {
  const ranges = [...list.matchAll(/(\d+)(?: ?- ?(\d+))?/g)];
  return list === "all" || ranges.some(([, first, last = first]) => vlan >= Number(first) && vlan <= Number(last));
}

/** What becomes of packets that meet each filter in turn. */
export function passThrough(config: Config, filters: readonly Filter[], given: readonly Packets[]): Filtered[] {
  let parts = given.map((packets): Filtered => ({ packets, ruling: "permit" }));
  for (const filter of filters) {
    parts = parts.flatMap((part) => {
      if (part.ruling === "deny") return part;
      if (filter.kind === "unread") return { ...part, ruling: "unknown", entry: undefined, filter };
      return sift(accessList(config, filter.name), [part.packets]).map((fate): Filtered => {
        if (fate.ruling === "permit") return { ...part, packets: fate.packets };
        return { ...fate, ruling: filter.kind === "port" ? "unknown" : fate.ruling, filter };
      });
    });
  }
  return parts;
}
