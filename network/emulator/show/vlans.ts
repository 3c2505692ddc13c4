import { shortenInterface } from "../config/interface-names.ts";
import { allowedVlans, type Interface } from "../config/interfaces.ts";
import { wrapList } from "../config/vlan-list.ts";
import type { Device } from "../device.ts";
import { row } from "./layout.ts";

const reservedVlans = new Map([
  [1002, { name: "fddi-default", type: "fddi" }],
  [1003, { name: "token-ring-default", type: "tr" }],
  [1004, { name: "fddinet-default", type: "fdnet" }],
  [1005, { name: "trnet-default", type: "trnet" }],
]);

export const isReservedVlan = (id: number): boolean => id === 1 || reservedVlans.has(id);

const vlanIds = ({ vlans }: Device): number[] =>
  [...new Set([...vlans.keys(), ...reservedVlans.keys()])].sort((one, other) => one - other);

const ruled = (widths: readonly number[], ...headings: string[]): string[] => [
  "",
  row(widths, ...headings),
  widths.map((width) => "-".repeat(width - 1)).join(" "),
];

function status({ root }: Device, id: number): string {
  if (reservedVlans.has(id)) return "act/unsup";
  const stanza = root.exactly(`vlan ${id}`);
  if (stanza?.find("state suspend")) return stanza.find("shutdown") ? "sus/lshut" : "suspended";
  return stanza?.find("shutdown") ? "act/lshut" : "active";
}

/** Trunks are listed only where one VLAN is asked for. */
function nameTable(device: Device, ids: readonly number[], withTrunks: boolean): string[] {
  const widths = [5, 33, 10, 32];
  const carries = ({ stanza }: Interface, id: number): boolean =>
    stanza.find("switchport mode trunk")
      ? withTrunks && allowedVlans(stanza).includes(id)
      : Number(stanza.value("switchport access vlan") ?? 1) === id;
  const ports = device.interfaces().filter(({ layer2 }) => layer2);
  const rows = ids.flatMap((id) => {
    const name = reservedVlans.get(id)?.name ?? device.vlans.get(id) ?? "";
    const members = ports.filter((port) => carries(port, id)).map((port) => shortenInterface(port.name));
    const [first = "", ...more] = wrapList(members, 31, ", ");
    const rest = more.map((piece) => row(widths, "", "", "", piece));
    if (name.length <= 32) return [row(widths, id, name, status(device, id), first), ...rest];
    return [row(widths, id, name), row(widths, "", "", status(device, id), first), ...rest];
  });
  return [...ruled(widths, "VLAN", "Name", "Status", "Ports"), ...rows];
}

function typeTable({ root }: Device, ids: readonly number[]): string[] {
  const widths = [5, 6, 11, 6, 7, 7, 9, 5, 9, 7, 7];
  const headings = "VLAN Type SAID MTU Parent RingNo BridgeNo Stp BrdgMode Trans1 Trans2".split(" ");
  const rows = ids.map((id) => {
    const mtu = root.exactly(`vlan ${id}`)?.value("mtu") ?? 1500;
    return row(widths, id, reservedVlans.get(id)?.type ?? "enet", 100_000 + id, mtu, ..."-----00");
  });
  return [...ruled(widths, ...headings), ...rows];
}

export const showVlansBrief = (device: Device): string => nameTable(device, vlanIds(device), false).join("\n");

export function showVlans(device: Device, only?: number): string {
  const ids = vlanIds(device).filter((id) => id === (only ?? id));
  if (ids.length === 0) return `VLAN id ${only} not found in current VLAN database`;
  return [...nameTable(device, ids, only !== undefined), ...typeTable(device, ids), ""].join("\n");
}
