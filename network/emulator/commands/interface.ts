import { ip2long } from "netmask";
import { kindOfNumber } from "../config/access-lists.ts";
import { canCreate, expandInterface, isPort } from "../config/interface-names.ts";
import { connectedSubnet, type Interface, pimKey, pimModes, readInterface } from "../config/interfaces.ts";
import type { Device } from "../device.ts";
import { isGroup } from "../multicast/traffic.ts";
import { licences } from "../profiles.ts";
import {
  type Action,
  type Commands,
  type Context,
  enter,
  InvalidInput,
  type Output,
  targetStanzas,
} from "./context.ts";
import type { Input } from "./grammar.ts";
import { stored } from "./stored.ts";
import { createVlan } from "./vlan.ts";

const primaryAddress = /^(no ip address|ip address (?!.* secondary$))/;

/** `gi1/0/1-4, gi1/0/7` */
function expandRange(text: string): string[] {
  return text.split(",").flatMap((part) => {
    const [, stem = "", first, last = first] = /^(.*?)(\d{1,4})(?:-(\d{1,4}))?$/.exec(part.replaceAll(" ", "")) ?? [];
    const length = Math.max(1, Number(last) - Number(first) + 1 || 1);
    return Array.from({ length }, (_, index) => expandInterface(stem + (Number(first) + index)) ?? "");
  });
}

export const interfaceSelection: Commands = {
  "[no] interface INTERFACE": (context, { values: [name = ""], negated }) => {
    const { root } = context.device;
    const exists = root.find(`interface ${name}`);
    if (!exists && (negated || !canCreate(name))) throw new InvalidInput();
    if (negated)
      return canCreate(name) && name !== "Vlan1"
        ? exists?.discard()
        : "% Removal of physical interfaces is not permitted";
    if (!exists) {
      const stanza = root.set(`interface ${name}`);
      if (!isPort(name)) stanza.set("no ip address", primaryAddress);
    }
    enter(context, "config-if", name);
  },
  "interface range LINE": (context, { values: [text = ""] }) => {
    const names = expandRange(text);
    if (!names.every((name) => context.device.root.find(`interface ${name}`))) throw new InvalidInput();
    enter(context, "config-if-range", ...names);
  },
};

type Change = (port: Interface, input: Input, device: Device) => Output;

const selected = (context: Context): Interface[] =>
  targetStanzas(context, "interface ").map((stanza) => readInterface(stanza, context.device.vlans));

const onEach =
  (change: Change): Action =>
  (context, input) =>
    selected(context)
      .flatMap((port) => change(port, input, context.device) ?? [])
      .join("\n");

/** A layer-2 port has no `ip` commands at all. */
const routed = (change: Change): Action =>
  onEach((port, input, device) => {
    if (port.layer2) throw new InvalidInput(input.words.length - 1);
    return change(port, input, device);
  });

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
  return `WARNING: "${device.profile.multicastRouting.trim()}" is not configured,\n         IP Multicast packets will not be forwarded`;
}

function setBoundary({ stanza }: Interface, { words, values: [list = ""], negated }: Input, device: Device): Output {
  const direction = words[4];
  const key = new RegExp(`^ip multicast boundary \\S+${direction ? ` ${direction}` : "( filter-autorp)?"}$`);
  if (!device.profile.xe && direction) throw new InvalidInput();
  if (negated) return stanza.remove(key);
  if (!device.profile.xe && kindOfNumber(list) !== "standard") throw new InvalidInput();
  stanza.set(words.join(" "), key);
}

function setSwitchport({ name, stanza, layer2 }: Interface, { negated }: Input): Output {
  if (!isPort(name)) throw new InvalidInput();
  if (layer2 !== negated) return;
  stanza.remove(negated ? "switchport" : /^(no switchport$|(no )?ip )/);
  if (!negated) return;
  stanza.set("no switchport");
  stanza.set("no ip address", primaryAddress);
}

const switchedStanzas = (context: Context): Interface["stanza"][] =>
  selected(context).map(({ layer2, stanza }) => {
    if (!layer2) throw new InvalidInput(2);
    return stanza;
  });

export const interfaceCommands: Commands = {
  ...stored((context) => targetStanzas(context, "interface "), {
    single: [
      "description LINE",
      "shutdown",
      "speed WORD",
      "duplex (auto|full|half)",
      "channel-group <1-128> mode (active|auto|desirable|on|passive)",
      "spanning-tree portfast [edge|trunk]",
      "spanning-tree bpduguard (enable|disable)",
      "ip igmp version <1-3>",
      "ip igmp access-group WORD",
      "ip pim dr-priority <0-4294967294>",
    ],
    repeated: ["ip helper-address A.B.C.D", "ip ospf LINE", "standby LINE"],
    defaults: ["ip (redirects|unreachables|proxy-arp)", "cdp enable"],
  }),
  ...stored(switchedStanzas, {
    single: [
      "switchport mode (access|trunk)",
      "switchport voice vlan <1-4094>",
      "switchport trunk encapsulation dot1q",
      "switchport trunk native vlan <1-4094>",
      "switchport trunk allowed vlan WORD",
      "switchport nonegotiate",
    ],
  }),
  "[no] switchport": onEach(setSwitchport),
  "(switchport access vlan <1-4094>|no switchport access vlan [<1-4094>])": onEach(
    (port, { words, values, negated }, device) => {
      const id = Number(values[0]);
      if (!port.layer2) return `Command rejected: ${port.name} not a switching port.`;
      if (negated || id === 1) return port.stanza.remove("switchport access vlan");
      port.stanza.set(words.join(" "), "switchport access vlan");
      if (device.vlans.has(id)) return;
      createVlan(device, id);
      return `% Access VLAN does not exist. Creating vlan ${id}`;
    },
  ),
  "ip address A.B.C.D A.B.C.D [secondary]": routed(setAddress),
  "no ip address [A.B.C.D A.B.C.D [secondary]]": routed(removeAddress),
  "[no] ip access-group WORD (in|out)": onEach(({ stanza }, { words, negated }) => {
    const key = new RegExp(`^ip access-group \\S+ ${words[3]}$`);
    return negated ? stanza.remove(key) : void stanza.set(words.join(" "), key);
  }),
  [`([no] ip pim (${pimModes.join("|")})|no ip pim)`]: multicast(setPim),
  "([no] ip multicast boundary WORD [in|out]|no ip multicast boundary)": multicast(setBoundary),
  "[no] ip igmp (join-group|static-group) A.B.C.D": multicast(
    ({ stanza }, { words, values: [group = ""], negated }) => {
      if (!isGroup(group)) return "% Invalid group address";
      return negated ? stanza.remove(words.join(" ")) : void stanza.set(words.join(" "));
    },
  ),
};
