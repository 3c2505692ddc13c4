import { vlanList, vlanRuns } from "../config/vlan-list.ts";
import { type Device, defaultVlanName } from "../device.ts";
import { isReservedVlan } from "../show/vlans.ts";
import { around, type Commands, type Context, enter, targets } from "./context.ts";
import { settings } from "./settings.ts";

const vlanHeading = /^vlan \d[\d,-]*$/;

export const badVlanList = "Command rejected: Bad VLAN list - a VLAN number is out of the range 1..4094.";

/** A VTP server keeps VLANs up to 1005 out of its running configuration. */
const isPrinted = (device: Device, id: number): boolean => id > 1005 || (!isReservedVlan(id) && device.printsVlans);

/**
 * Prints these VLANs as vlan.dat now has them. Those with no lines of their own share a heading with such neighbours, as
 * in `vlan 2,5-7`, unless they are in `apart`.
 */
function reprint(device: Device, changed: readonly number[], apart: readonly number[] = []): void {
  const { root, vlans } = device;
  const stanzas = root.all(vlanHeading);
  const listed = ({ text }: { text: string }): number[] => vlanList(text.slice("vlan ".length)) ?? [];
  const alone = new Set([...apart, ...stanzas.filter(({ children }) => children.length > 0).flatMap(listed)]);
  const ids = new Set([...stanzas.flatMap(listed), ...changed.filter((id) => isPrinted(device, id))]);
  const groups: number[][] = [];
  for (const id of [...ids].filter((each) => vlans.has(each)).sort((one, other) => one - other)) {
    const group = groups.at(-1);
    if (group && !alone.has(id) && !alone.has(group[0] ?? 0)) group.push(id);
    else groups.push([id]);
  }
  const missing = new Set(groups.map((group) => `vlan ${vlanRuns(group)}`));
  for (const stanza of stanzas) if (!missing.delete(stanza.text)) stanza.discard();
  for (const heading of missing) root.set(heading);
}

export function createVlans(device: Device, ids: readonly number[]): void {
  for (const id of ids) if (!device.vlans.has(id)) device.vlans.set(id, defaultVlanName(id));
  reprint(device, ids);
}

export const vlanSelection: Commands = {
  "[no] vlan WORD": (context, { values: [list = ""], negated }) => {
    const { device } = context;
    const ids = vlanList(list);
    if (!ids) return badVlanList;
    if (device.root.find("vtp mode client")) return "VTP VLAN configuration not allowed when device is in CLIENT mode.";
    if (!negated) {
      createVlans(device, ids);
      return enter(context, "config-vlan", ...ids.map((id) => `vlan ${id}`));
    }
    const reserved = ids.find(isReservedVlan);
    if (reserved) return `%Default VLAN ${reserved} may not be deleted.`;
    for (const id of ids) device.vlans.delete(id);
    reprint(device, ids);
  },
};

const selectedVlans = (context: Context): number[] => targets(context).map((heading) => Number(heading.split(" ")[1]));

const printedVlans = (context: Context): number[] =>
  selectedVlans(context).filter((id) => isPrinted(context.device, id));

const ownLines: Commands = {
  ...settings(
    {
      lines: ["state: (active|suspend)", "mtu: <576-18190>", "shutdown", "remote-span", "private-vlan LINE"],
      hidden: ["state active", "mtu 1500"],
    },
    (context) => printedVlans(context).map((id) => context.device.root.set(`vlan ${id}`)),
  ),
  "(name LINE|no name [LINE])": (context, { values: [name = ""], negated }) => {
    const { device } = context;
    const [id = 1, ...others] = selectedVlans(context);
    if (others.length > 0) return "% Command rejected: a name cannot be given to a range of VLANs.";
    if (isReservedVlan(id)) return `%Default VLAN ${id} may not have its name changed.`;
    if (name.length > (device.profile.xe ? 128 : 32)) return "Command rejected: VLAN name is too long.";
    device.vlans.set(id, negated ? defaultVlanName(id) : name);
    const stanza = isPrinted(device, id) ? device.root.set(`vlan ${id}`) : undefined;
    if (negated || name === defaultVlanName(id)) stanza?.remove("name");
    else stanza?.set(`name ${name}`, "name");
    return;
  },
};

export const vlanCommands: Commands = around(ownLines, (action) => (context, input) => {
  const ids = printedVlans(context);
  reprint(context.device, ids, ids);
  const output = action(context, input);
  reprint(context.device, ids);
  return output;
});
