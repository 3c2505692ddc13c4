import { ip2long } from "netmask";
import { kindOfNumber } from "../config/access-lists.ts";
import { canCreate, expandInterface, isPort } from "../config/interface-names.ts";
import { channelMembers, connectedSubnet, type Interface, pimKey, pimModes } from "../config/interfaces.ts";
import type { Device } from "../device.ts";
import { isGroup } from "../multicast/traffic.ts";
import { licences } from "../profiles.ts";
import { type Action, agrees, around, type Commands, enter, InvalidInput, type Output } from "./context.ts";
import type { Input } from "./grammar.ts";
import { interfaceSettings } from "./interface-settings.ts";
import { type Change, primaryAddress, routed } from "./ports.ts";
import { settings } from "./settings.ts";
import { switchportCommands } from "./switchport.ts";

/** `gi1/0/1-4, gi1/0/7` */
function expandRange(text: string): string[] {
  return text.split(",").flatMap((part) => {
    const [, stem = "", first, last = first] = /^(.*?)(\d{1,4})(?:-(\d{1,4}))?$/.exec(part.replaceAll(" ", "")) ?? [];
    const length = Math.max(1, Number(last) - Number(first) + 1 || 1);
    return Array.from({ length }, (_, index) => expandInterface(stem + (Number(first) + index)) ?? "");
  });
}

function existingRange({ root }: Device, text: string): string[] {
  const names = expandRange(text);
  if (!names.every((name) => root.find(`interface ${name}`))) throw new InvalidInput();
  return names;
}

function restoreDefaults({ root, model }: Device, name: string): string {
  const stanza = root.set(`interface ${name}`);
  const routerPort = model.routesByDefault && !stanza.everHeld(/^(no )?switchport/) && stanza.find(primaryAddress);
  stanza.remove(/^(?!negotiation auto$)/);
  if (!isPort(name) || routerPort) stanza.set("no ip address", primaryAddress);
  return `Interface ${name} set to default configuration`;
}

export const interfaceSelection: Commands = {
  "[no] interface INTERFACE": (context, { values: [name = ""], negated }) => {
    const { root } = context.device;
    const heading = `interface ${name}`;
    const exists = root.find(heading);
    const [parent, subinterface] = heading.split(".");
    const virtual = subinterface ? root.find(parent ?? "") : canCreate(name);
    if (!exists && (negated || !virtual)) throw new InvalidInput();
    if (negated) {
      if (!virtual || name === "Vlan1") return "% Removal of physical interfaces is not permitted";
      for (const member of channelMembers(root, name)) member.remove("channel-group");
      return exists?.discard();
    }
    const stanza = exists ?? root.set(heading);
    if (!exists && !isPort(name) && !subinterface) stanza.set("no ip address", primaryAddress);
    enter(context, subinterface ? "config-subif" : "config-if", stanza.text);
  },
  "interface range LINE": (context, { values: [text = ""] }) =>
    enter(context, "config-if-range", ...existingRange(context.device, text).map((name) => `interface ${name}`)),
  "default interface (INTERFACE|range LINE)": ({ device }, { values: [text = ""] }) =>
    existingRange(device, text)
      .map((name) => restoreDefaults(device, name))
      .join("\n"),
};

const multicast = (change: Change): Action =>
  routed((port, input, device) => {
    if (licences[device.licence] === "none") throw new InvalidInput(input.words.length - 1);
    return change(port, input, device);
  });

function setAddress(port: Interface, { words, values: [address = "", mask = ""] }: Input, device: Device): Output {
  const subnet = connectedSubnet(address, mask);
  const secondary = words.includes("secondary");
  if (!subnet) return `Bad mask 0x${ip2long(mask).toString(16).toUpperCase()} for address ${address}`;
  if (ip2long(address) >= ip2long("224.0.0.0") || /^(0|127)\./.test(address))
    return `Not a valid host address - ${address}`;
  const isEdge = subnet.bitmask < 31 && (address === subnet.base || address === subnet.broadcast);
  if (isEdge || subnet.bitmask === 0 || (subnet.bitmask === 32 && !port.name.startsWith("Loopback"))) {
    return `Bad mask /${subnet.bitmask} for address ${address}`;
  }
  const rival = device
    .interfaces()
    .filter(({ name, vrf, shutdown }) => name !== port.name && vrf === port.vrf && !shutdown)
    .find(({ addresses }) =>
      addresses.some((other) => other.subnet.contains(address) || subnet.contains(other.address)),
    );
  if (rival) return `% ${subnet.base} overlaps with ${rival.name}`;
  port.stanza.set(words.join(" "), secondary ? `ip address ${address}` : primaryAddress);
}

function removeAddress({ stanza, addresses }: Interface, { values: [address] }: Input): Output {
  const found = addresses.find((own) => own.address === address);
  if (address && !found) return "Invalid address";
  if (found?.secondary) return stanza.remove(`ip address ${address}`);
  if (found && addresses.length > 1) return "Must delete secondary before deleting primary";
  stanza.remove(/^ip address .* secondary$/);
  stanza.set("no ip address", primaryAddress);
}

function setPim({ stanza }: Interface, { words, negated }: Input, device: Device): Output {
  if (negated) return stanza.remove(pimKey);
  if (device.quirks.has("no-dense-mode") && words[2]?.includes("dense")) throw new InvalidInput();
  stanza.set(words.join(" "), pimKey);
  if (device.root.find("ip multicast-routing")) return;
  return `WARNING: "${device.model.multicastRouting.trim()}" is not configured,\n         IP Multicast packets will not be forwarded`;
}

function setBoundary({ stanza }: Interface, { words, values: [list = ""], negated }: Input, device: Device): Output {
  const direction = words[4];
  const key = new RegExp(`^ip multicast boundary \\S+${direction ? ` ${direction}` : "( filter-autorp)?"}$`);
  if (!device.profile.xe && direction) throw new InvalidInput();
  if (negated) return stanza.remove(key);
  if (!device.profile.xe && kindOfNumber(list) !== "standard") throw new InvalidInput();
  stanza.set(words.join(" "), key);
}

/** Either way, the interface moves to another routing table, and loses its addresses. */
function setVrf(
  { name, stanza, vrf, addresses }: Interface,
  { words, values, negated }: Input,
  device: Device,
): Output {
  const wanted = negated ? undefined : values[0];
  if (wanted && !device.root.find(`vrf definition ${wanted}`) && !device.root.find(`ip vrf ${wanted}`)) {
    return `% VRF ${wanted} not configured.`;
  }
  if (wanted === vrf) return;
  if (negated) stanza.remove(/^(ip )?vrf forwarding /);
  else stanza.set(words.join(" "), /^(ip )?vrf forwarding /);
  if (addresses.length === 0) return;
  stanza.remove(/^ip address .* secondary$/);
  stanza.set("no ip address", primaryAddress);
  const cause = wanted ? `enabling VRF ${wanted}` : `disabling VRF ${vrf}`;
  return `% Interface ${name} IPv4 disabled and address(es) removed due to ${cause}`;
}

const conversionWarning = `This operation will permanently convert all relevant authentication commands to their CPL control-policy equivalents.
Do you wish to continue? [yes]: `;

/** The first line of new-style 802.1X converts the whole switch. */
const newStyleAuthentication = around(settings({ others: "access-session" }), (action) => async (context, input) => {
  const converted = context.device.root.all("interface").some((stanza) => stanza.everHeld("access-session"));
  if (converted || input.negated || (await agrees(context, conversionWarning))) return action(context, input);
});

export const interfaceCommands: Commands = {
  ...settings(interfaceSettings),
  ...switchportCommands,
  ...newStyleAuthentication,
  "([ip] vrf forwarding WORD|no [ip] vrf forwarding [WORD])": routed(setVrf),
  "ip address (dhcp|negotiated)": routed(({ stanza }, { words }) => void stanza.set(words.join(" "), primaryAddress)),
  "ip address A.B.C.D A.B.C.D [secondary]": routed(setAddress),
  "no ip address [dhcp|negotiated|A.B.C.D A.B.C.D [secondary]]": routed(removeAddress),
  [`([no] ip pim (${pimModes.join("|")})|no ip pim)`]: multicast(setPim),
  "([no] ip multicast boundary WORD [in|out]|no ip multicast boundary)": multicast(setBoundary),
  "[no] ip igmp (join-group|static-group) A.B.C.D": multicast(
    ({ stanza }, { words, values: [group = ""], negated }) => {
      if (!isGroup(group)) return "% Invalid group address";
      return negated ? stanza.remove(words.join(" ")) : void stanza.set(words.join(" "));
    },
  ),
};
