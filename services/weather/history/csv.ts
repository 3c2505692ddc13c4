import { z } from "zod";
import { kinds } from "../reading/kinds.ts";
import { type Sensor, sensors } from "../reading/sensors.ts";
import { round } from "../reading/units.ts";
import type { Span } from "./archive.ts";
import type { History } from "./history.ts";
import { spread } from "./summary.ts";

export interface Selection {
  readonly stations: readonly string[];
  readonly from: number;
  readonly to: number;
}

const isoTime = z.union([z.iso.datetime({ offset: true, local: true }), z.iso.date()]);

/** An ISO 8601 date or time in milliseconds, or undefined if it is none. With no zone, it is in UTC. */
export function parseIsoTime(text: string): number | undefined {
  // An unescaped plus sign in a query arrives as a space.
  const iso = text
    .replace(/^(.{10}) /, "$1T")
    .replace(" ", "+")
    .replace(/([+-]\d\d)(\d\d)$/, "$1:$2");
  if (!isoTime.safeParse(iso).success) return undefined;
  return Date.parse(/T[\d:.]+$/.test(iso) ? `${iso}Z` : iso);
}

/** A spreadsheet runs a cell that starts like a formula, even in quotes, unless an apostrophe comes first. */
function textCell(text: string): string {
  const inert = /^\s*[=+\-@＝＋－＠]/.test(text) ? `'${text}` : text;
  // Some spreadsheets split at semicolons too.
  return /[",;]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** A bearing has no least or most. */
const hasExtremes = ({ kind }: Sensor): boolean => kind !== kinds.direction;

function row(station: string, { start, widthMs, summary }: Span, columns: readonly Sensor[]): string {
  const cells = columns.map((sensor) => {
    const { mean = "", least = "", most = "" } = spread(summary, sensor.key) ?? {};
    return hasExtremes(sensor) ? `${mean},${least},${most}` : mean;
  });
  const rainMm = "rainTodayMm" in summary.sensors ? round(summary.rainMm, 2) : "";
  return `${[station, new Date(start).toISOString(), widthMs / 1000, summary.readings, rainMm, ...cells].join(",")}\r\n`;
}

/** The lines of a CSV file. A row is one reading or, where those have been thinned, a span of `seconds`. */
export function* historyCsv(history: History, { stations, from, to }: Selection): Generator<string> {
  const present = new Set(stations.flatMap((station) => [...history.sensors(station)]));
  const columns = sensors.filter(({ key }) => present.has(key));
  const names = columns.flatMap((sensor) =>
    (hasExtremes(sensor) ? ["", "Min", "Max"] : [""]).map((end) => sensor.key + end),
  );
  yield `${["station", "time", "seconds", "readings", "rainMm", ...names].join(",")}\r\n`;
  for (const station of stations) {
    const cell = textCell(station);
    for (const span of history.spans(station, from, to)) yield row(cell, span, columns);
  }
}
