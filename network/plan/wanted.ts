import { fillTemplate } from "../../files/templates.ts";
import { type SwitchIntent, ssdpGroup } from "../intent/schema.ts";
import { fromCidr, type InterfaceAddress } from "../intent/subnet.ts";
import { multicastRoutingForms } from "../ios/platform.ts";
import { kinds, rules, type Wanted } from "./settings.ts";

/** The configuration that an intent stands for, line by line. */
export function intentLines(
  { upnp, vlans }: SwitchIntent,
  multicastRouting: string = multicastRoutingForms[0],
): string[] {
  const pim = new Map<string, string>();
  for (const server of upnp?.servers ?? []) pim.set(server.interface, `${upnp?.mode}-mode`);
  for (const client of upnp?.clients ?? []) pim.set(client, pim.get(client) ?? "passive");
  const svis = new Map<string, InterfaceAddress>();
  for (const { id, address } of vlans) if (address !== undefined) svis.set(`Vlan${id}`, fromCidr(address));
  const names = new Set([...pim.keys(), ...svis.keys()]);
  const interfaces = [...names].map((name) => ({ name, pim: pim.get(name), svi: svis.get(name) }));
  const view = { upnp, vlans, interfaces, multicastRouting, ssdpGroup };
  return fillTemplate("ios/intent.ios", view).split(/\r?\n/).filter(Boolean);
}

/** The settings that those lines fill. */
export function wantedBy(intent: SwitchIntent, multicastRouting?: string): Wanted[] {
  const wanted: Wanted[] = [];
  let heading = "";
  for (const text of intentLines(intent, multicastRouting)) {
    const line = text.trim();
    if (line === text) heading = /^(?:interface|vlan|access-list) \S+/.exec(line)?.[0] ?? "global";
    // An interface is croft's to create only where the intent gives it an address.
    if (line.startsWith("interface ")) continue;
    const kind = kinds.find((candidate) => rules[candidate].pattern.test(line));
    if (kind === undefined) throw new Error(`The IOS template has a line that croft could not undo: "${line}".`);
    if (kind === "address") wanted.push({ kind: "svi", where: heading, line: heading });
    wanted.push({ kind, where: heading, line });
  }
  return wanted;
}
