import { accessListNames, readAccessList } from "../config/access-lists.ts";
import { shortenInterface } from "../config/interface-names.ts";
import type { Device } from "../device.ts";
import { cannedOutput, row, timestamp } from "./layout.ts";
import { lineStatus } from "./multicast.ts";

const reservedVlans = {
  1002: "fddi-default",
  1003: "token-ring-default",
  1004: "fddinet-default",
  1005: "trnet-default",
};

export const isReservedVlan = (id: number): boolean => id === 1 || id in reservedVlans;

export function showVersion({ profile, hostname, licence, bootedAt }: Device): string {
  const minutes = Math.floor((Date.now() - bootedAt) / 60_000);
  const uptime = `${minutes >= 60 ? `${Math.floor(minutes / 60)} hours, ` : ""}${minutes % 60} minutes`;
  return cannedOutput(`version-${profile.name}.txt`, { hostname, licence, uptime });
}

export function showInterfacesBrief(device: Device, only?: string): string {
  const widths = [23, 16, 4, 7, 22];
  const rows = device
    .interfaces()
    .filter(({ name }) => !only || name === only)
    .map((port) => {
      const address = port.addresses[0]?.address;
      return row(widths, port.name, address ?? "unassigned", "YES", address ? "NVRAM" : "unset", ...lineStatus(port));
    });
  return [row(widths, "Interface", "IP-Address", "OK?", "Method", "Status", "Protocol"), ...rows].join("\n");
}

export function showVlans(device: Device): string {
  const widths = [5, 33, 10];
  const accessPorts = device
    .interfaces()
    .filter(({ layer2, stanza }) => layer2 && !stanza.find("switchport mode trunk"));
  const portsByVlan = Map.groupBy(accessPorts, ({ stanza }) => Number(stanza.value("switchport access vlan") ?? 1));
  const reserved = Object.entries(reservedVlans).map(([id, name]) => [Number(id), name] as const);
  const rows = [...new Map([...device.vlans, ...reserved])]
    .sort(([one], [other]) => one - other)
    .flatMap(([id, name]) => {
      const ports = (portsByVlan.get(id) ?? []).map((port) => shortenInterface(port.name));
      const lines = [
        row(widths, id, name, id in reservedVlans ? "act/unsup" : "active", ports.splice(0, 3).join(", ")),
      ];
      while (ports.length > 0) lines.push(row(widths, "", "", "", ports.splice(0, 3).join(", ")));
      return lines;
    });
  const rule = [4, 32, 9, 31].map((width) => "-".repeat(width)).join(" ");
  return ["", row(widths, "VLAN", "Name", "Status", "Ports"), rule, ...rows].join("\n");
}

export function archiveSettings(device: Device): { path: string; maximum: number } | undefined {
  const stanza = device.root.find("archive");
  const path = stanza?.value("path");
  return path === undefined ? undefined : { path, maximum: Number(stanza?.value("maximum") ?? 10) };
}

export function showArchive(device: Device): string {
  const settings = archiveSettings(device);
  if (!settings) return " Archive feature not enabled";
  const { files } = device.archive;
  const slots = Array.from({ length: settings.maximum }, (_, index) =>
    row(
      [12],
      `   ${index + 1}`,
      `${files[index] ?? ""}${index === files.length - 1 ? " <- Most Recent" : ""}`,
    ).trimEnd(),
  );
  return [
    `The maximum archive configurations allowed is ${settings.maximum}.`,
    `There are currently ${files.length || "no"} archive configurations saved.`,
    `The next archive file will be named ${device.archive.nextFile(settings.path)}`,
    " Archive #  Name",
    ...slots,
  ].join("\n");
}

export const nothingPending = "%No Rollback Confirmed Change pending";

export function showRollbackTimer({ archive: { pending } }: Device): string {
  if (!pending) return nothingPending;
  return [
    `Time configured(or reconfigured): ${timestamp(pending.armedAt)}`,
    "Timer type: absolute timer",
    `Timer value: ${pending.minutes} min`,
    `User: ${pending.user}`,
  ].join("\n");
}

export function showAccessLists({ root }: Device, only?: string): string {
  const lists = (only ? [only] : accessListNames(root)).flatMap((name) => readAccessList(root, name) ?? []);
  const lines = lists.flatMap(({ kind, name, entries }) => [
    `${kind === "standard" ? "Standard" : "Extended"} IP access list ${name}`,
    ...entries
      .filter(({ text }) => !text.startsWith("remark"))
      .map(({ sequence, text }) => {
        return `    ${sequence} ${kind === "standard" ? text.replace(/(\d) (\d+\.)/, "$1, wildcard bits $2") : text}`;
      }),
  ]);
  return lines.join("\n");
}
