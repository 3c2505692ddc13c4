import { accessListNames, isRemark, printingOrder, readAccessList } from "../config/access-lists.ts";
import type { Device } from "../device.ts";
import { cannedOutput, row, timestamp } from "./layout.ts";
import { lineStatus } from "./multicast.ts";

export function showVersion({ profile, model, hostname, licence, bootedAt }: Device): string {
  const minutes = Math.floor((Date.now() - bootedAt) / 60_000);
  const uptime = `${minutes >= 60 ? `${Math.floor(minutes / 60)} hours, ` : ""}${minutes % 60} minutes`;
  return cannedOutput(`version-${profile.name}.txt`, { hostname, licence, uptime, model: model.name });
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

export function showHosts({ root }: Device): string {
  const domain = root
    .find(/^ip domain[ -]name (?!vrf )/)
    ?.text.split(" ")
    .at(-1);
  const servers = root.all(/^ip name-server (?!vrf )/).flatMap(({ text }) => text.split(" ").slice(2));
  return `Default domain is ${domain ?? "not set"}\nName servers are ${servers.join(", ") || "255.255.255.255"}`;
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

export function showAccessLists(device: Device, only?: string): string {
  const { root } = device;
  const lists = (only ? [only] : accessListNames(root)).flatMap((name) => readAccessList(root, name) ?? []);
  const lines = lists.flatMap(({ kind, name, entries }) => [
    `${kind === "standard" ? "Standard" : "Extended"} IP access list ${name}`,
    ...printingOrder({ kind, name, entries }, device.quirks.has("hashed-acl-hosts"))
      .filter((entry) => !isRemark(entry))
      .map(({ sequence, text }) => {
        // Only here is an extended list's `deny` not padded.
        const shown =
          kind === "standard" ? text.replace(/(\d) (\d+\.)/, "$1, wildcard bits $2") : text.replace(/ +/, " ");
        return `    ${sequence} ${shown}`;
      }),
  ]);
  return lines.join("\n");
}
