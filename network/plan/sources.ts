import { isIPv4 } from "node:net";
import { fillTemplate } from "../../files/templates.ts";
import { exclusions } from "../intent/dhcp.ts";
import type { Problem } from "../intent/error.ts";
import { type SwitchIntent, ssdpGroup } from "../intent/schema.ts";
import { connectedSubnet, fromCidr, type InterfaceAddress } from "../intent/subnet.ts";
import { parseInterfaceRange } from "../ios/interface-name.ts";
import { multicastRoutingForms } from "../ios/platform.ts";
import type { Line, Tree } from "../tree/tree.ts";

/** The lines that one key of an intent stands for. */
export interface Source {
  readonly origin: Problem["path"];
  readonly lines: string[];
  /** Whether a line of the switch goes unless the intent has it. */
  readonly owns?: (line: Line, parents: readonly Line[]) => boolean;
}

/** The origin of the lines of `vlans` and `upnp`, which share their stanzas. */
export const recipe: Problem["path"] = [];

const filled = (template: string, view: object): string[] =>
  fillTemplate(`ios/${template}`, view).split(/\r?\n/).filter(Boolean);

function recipeLines({ upnp, vlans }: SwitchIntent, multicastRouting: string): string[] {
  const pim = new Map<string, string>();
  for (const server of upnp?.servers ?? []) pim.set(server.interface, `${upnp?.mode}-mode`);
  for (const client of upnp?.clients ?? []) pim.set(client, pim.get(client) ?? "passive");
  const svis = new Map<string, InterfaceAddress>();
  for (const { id, address } of vlans) if (address !== undefined) svis.set(`Vlan${id}`, fromCidr(address));
  const names = new Set([...pim.keys(), ...svis.keys()]);
  const interfaces = [...names].map((name) => ({ name, pim: pim.get(name), svi: svis.get(name) }));
  return filled("intent.ios", { upnp, vlans, interfaces, multicastRouting, ssdpGroup });
}

function portSources({ ports = {} }: SwitchIntent): Source[] {
  return Object.entries(ports).map(([range, port]) => ({
    origin: ["ports", range],
    lines: filled("ports.ios", {
      ...port,
      names: parseInterfaceRange(range),
      description: port.description?.trim(),
      trunk: port.trunk && [port.trunk].flat().join(","),
      up: port.shutdown === false,
    }),
  }));
}

function dhcpSources({ vlans }: SwitchIntent, running: Tree): Source[] {
  const pools = [...running.values()].filter(({ rule }) => rule.opens === "pool");
  const serving = new Map(pools.map(({ key, children }) => [children.get("network")?.value, key.split(" ")[3]]));
  return vlans.flatMap(({ id, address, dhcp }, at) => {
    if (dhcp === undefined || address === undefined) return [];
    const own = fromCidr(address);
    const subnet = connectedSubnet(own);
    const network = `${subnet.base} ${subnet.mask}`;
    const pool = serving.get(`network ${network}`) ?? `VLAN${id}`;
    const view = { pool, network, router: own.address, dns: dhcp.dns?.join(" "), domain: dhcp.domain };
    const isExclusion = (key: string): boolean =>
      key.startsWith("ip dhcp excluded-address ") &&
      key
        .split(" ")
        .slice(3)
        .every((end) => isIPv4(end) && subnet.contains(end));
    return {
      origin: ["vlans", at, "dhcp"],
      lines: filled("dhcp.ios", { ...view, exclusions: exclusions(dhcp, own) }),
      owns: ({ key }, [parent]) => (parent ? parent.key === `ip dhcp pool ${pool}` : isExclusion(key)),
    };
  });
}

/** The keys of an intent other than `config` and `configFile`, as lines. */
export function structuredSources(intent: SwitchIntent, multicastRouting: string, running: Tree): Source[] {
  return [
    { origin: recipe, lines: recipeLines(intent, multicastRouting) },
    ...portSources(intent),
    ...dhcpSources(intent, running),
  ];
}

/** The configuration that `vlans`, `ports` and `upnp` stand for, line by line. It holds no secret. */
export function intentLines(intent: SwitchIntent, multicastRouting: string = multicastRoutingForms[0]): string[] {
  return structuredSources(intent, multicastRouting, new Map()).flatMap(({ lines }) => lines);
}
