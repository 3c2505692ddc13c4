const toleranceMs = 10 * 60 * 1000;
const date = /^(\d{4})-(\d\d?)-(\d\d?)[ T+]+(\d\d?):(\d\d?)(?::(\d\d?)(?:\.\d+)?)?Z?$/;

/** A console's `dateutc` in milliseconds, or undefined if it is no date or is more than ten minutes off. */
export function trustedTime(dateutc: string, receivedAt: number): number | undefined {
  const parts = date.exec(dateutc);
  if (parts === null) return undefined;
  const part = (index: number): number => Number(parts[index] ?? 0);
  const time = Date.UTC(part(1), part(2) - 1, part(3), part(4), part(5), part(6));
  return Math.abs(time - receivedAt) <= toleranceMs ? time : undefined;
}

/** `YYYY-MM-DD HH:MM:SS`, from an ISO time. */
export function formatDateutc(iso: string): string {
  return iso.slice(0, 19).replace("T", " ");
}

/** As `+01:00`. With no zone, it is this host's. */
export function utcOffset(now: number, timeZone: string | undefined): string {
  const zone = new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" }).format(now);
  return /[+-]\d\d:\d\d/.exec(zone)?.[0] ?? "+00:00";
}

/** The slowest consoles upload every five minutes, so a station is silent once it has missed two. */
export const silenceSeconds = 11 * 60;
