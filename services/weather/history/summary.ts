import type { SensorValues } from "../reading/sensors.ts";
import { round } from "../reading/units.ts";

export type Tally = [count: number, sum: number, least: number, most: number];

/** Any number of readings, as little as keeps their means, their extremes and their rain. It is stored as JSON. */
export interface Summary {
  readings: number;
  /** What fell in this time. */
  rainMm: number;
  /** The sum of wind directions as unit vectors, since the mean of 350° and 10° is not 180°. */
  vane: [east: number, north: number];
  sensors: Record<string, Tally>;
}

export const emptySummary = (): Summary => ({ readings: 0, rainMm: 0, vane: [0, 0], sensors: {} });

function count({ sensors }: Summary, key: string, readings: number, sum: number, least: number, most: number): void {
  const tally = sensors[key];
  if (tally === undefined) {
    sensors[key] = [readings, sum, least, most];
    return;
  }
  tally[0] += readings;
  tally[1] += sum;
  if (least < tally[2]) tally[2] = least;
  if (most > tally[3]) tally[3] = most;
}

export function addReading(summary: Summary, values: SensorValues, rainMm: number): Summary {
  summary.readings++;
  summary.rainMm += rainMm;
  for (const key in values) {
    const value = values[key] ?? 0;
    count(summary, key, 1, value, value, value);
  }
  if (values.winddir !== undefined) {
    summary.vane[0] += Math.sin((values.winddir * Math.PI) / 180);
    summary.vane[1] += Math.cos((values.winddir * Math.PI) / 180);
  }
  return summary;
}

export function addSummary(summary: Summary, other: Summary): Summary {
  summary.readings += other.readings;
  summary.rainMm += other.rainMm;
  summary.vane[0] += other.vane[0];
  summary.vane[1] += other.vane[1];
  for (const [key, tally] of Object.entries(other.sensors)) count(summary, key, ...tally);
  return summary;
}

/** Sums of decimals grow tails of digits, which would double the size of the file. */
export function summaryJson(summary: Summary): string {
  summary.rainMm = round(summary.rainMm, 3);
  summary.vane = [round(summary.vane[0], 4), round(summary.vane[1], 4)];
  for (const tally of Object.values(summary.sensors)) tally[1] = round(tally[1], 3);
  return JSON.stringify(summary);
}

export interface Spread {
  readonly mean: number;
  readonly least: number;
  readonly most: number;
}

export function spread({ sensors, vane }: Summary, key: string): Spread | undefined {
  const tally = sensors[key];
  if (tally === undefined) return undefined;
  const [readings, sum, least, most] = tally;
  const isBearing = key === "winddir" && least !== most;
  const mean = isBearing ? round((Math.atan2(...vane) * 180) / Math.PI + 360, 0) % 360 : round(sum / readings, 2);
  return { mean, least, most };
}
