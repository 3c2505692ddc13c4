import type { Stanza } from "../config/stanza.ts";
import { type Device, defaultVlanName, vlanList } from "../device.ts";
import { isReservedVlan } from "../show/system.ts";
import { type Commands, enter } from "./context.ts";

/** A VTP server keeps VLANs up to 1005 out of its running configuration. */
function stanzaOf(device: Device, id: number): Stanza | undefined {
  return id > 1005 || (id > 1 && device.printsVlans) ? device.root.set(`vlan ${id}`) : undefined;
}

/** IOS prints unnamed VLANs as one list, such as `vlan 2,5-7`. They get a line each before one of them changes. */
function separate({ root }: Device, id: number): void {
  for (const stanza of root.all(/^vlan \d+[,-][\d,-]+$/)) {
    const ids = vlanList(stanza.text.slice("vlan ".length)) ?? [];
    if (!ids.includes(id)) continue;
    stanza.discard();
    for (const other of ids) root.set(`vlan ${other}`);
  }
}

export function createVlan(device: Device, id: number): void {
  if (device.vlans.has(id)) return;
  device.vlans.set(id, defaultVlanName(id));
  stanzaOf(device, id);
}

export const vlanSelection: Commands = {
  "[no] vlan WORD": (context, { values: [list = ""], negated }) => {
    const { device } = context;
    const ids = vlanList(list);
    if (!ids) return "Command rejected: Bad VLAN list - a VLAN number is out of the range 1..4094.";
    if (device.root.find("vtp mode client")) return "VTP VLAN configuration not allowed when device is in CLIENT mode.";
    if (!negated) {
      for (const id of ids) createVlan(device, id);
      return enter(context, "config-vlan", ...ids.map(String));
    }
    const reserved = ids.find(isReservedVlan);
    if (reserved) return `%Default VLAN ${reserved} may not be deleted.`;
    for (const id of ids) {
      separate(device, id);
      device.vlans.delete(id);
      device.root.remove(`vlan ${id}`);
    }
  },
};

export const vlanCommands: Commands = {
  "(name LINE|no name [LINE])": ({ device, targets }, { values: [name = ""], negated }) => {
    const [id = 1, ...others] = targets.map(Number);
    if (others.length > 0) return "% Command rejected: a name cannot be given to a range of VLANs.";
    if (isReservedVlan(id)) return `%Default VLAN ${id} may not have its name changed.`;
    if (name.length > (device.profile.xe ? 128 : 32)) return "Command rejected: VLAN name is too long.";
    separate(device, id);
    device.vlans.set(id, negated ? defaultVlanName(id) : name);
    if (negated || name === defaultVlanName(id)) stanzaOf(device, id)?.remove("name");
    else stanzaOf(device, id)?.set(`name ${name}`, "name");
    return;
  },
};
