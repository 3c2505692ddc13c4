import { fillTemplate } from "../../../files/templates.ts";

/** Pads each cell to its width. A cell that is too long pushes the rest along, as on a real switch. */
export function row(widths: readonly number[], ...cells: readonly (string | number)[]): string {
  return cells.map((cell, index) => (index < cells.length - 1 ? `${cell} `.padEnd(widths[index] ?? 0) : cell)).join("");
}

/** `01:59:36`, then `1d02h`, then `2w3d`. */
export function duration(milliseconds: number): string {
  const hours = Math.floor(milliseconds / 3_600_000);
  const days = Math.floor(hours / 24);
  if (days >= 7) return `${Math.floor(days / 7)}w${days % 7}d`;
  if (days >= 1) return `${days}d${String(hours % 24).padStart(2, "0")}h`;
  return new Date(Math.max(0, milliseconds)).toISOString().slice(11, 19);
}

export const age = (since: number): string => duration(Date.now() - since);

/** Time left on a three-minute timer that an IGMP report restarts each minute. */
export const expiry = (since: number): string => duration(179_000 - ((Date.now() - since) % 60_000));

/** `07:44:44 UTC Mon Dec 21 2026` */
export function timestamp(date: Date, fraction = ""): string {
  const [weekday, day, month, year, time] = date.toUTCString().replace(",", "").split(" ");
  return `${time}${fraction} UTC ${weekday} ${month} ${Number(day)} ${year}`;
}

/** A file of templates/emulator, as a command prints it: the shell ends the last line. */
export function cannedOutput(name: string, view: object = {}): string {
  return fillTemplate(`emulator/${name}`, view).replace(/\n$/, "");
}
