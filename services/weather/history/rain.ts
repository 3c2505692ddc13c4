import type { SensorValues } from "../reading/sensors.ts";
import { round } from "../reading/units.ts";

/** A console's running totals when it was last heard, in mm. */
export interface Gauge {
  readonly at: number;
  readonly today: number;
  readonly year?: number;
}

const hourMs = 3_600_000;

export function readGauge({ rainTodayMm, rainYearMm, rainTotalMm }: SensorValues, at: number): Gauge | undefined {
  return rainTodayMm === undefined ? undefined : { at, today: rainTodayMm, year: rainYearMm ?? rainTotalMm };
}

/** The rain between two readings. A console's day ends at its own midnight, which shows only as a fall in its total. */
export function rainBetween(before: Gauge | undefined, now: Gauge): number {
  if (before === undefined) return 0;
  const gapMs = now.at - before.at;
  // A long silence can hide a midnight, which the year's total runs through.
  const ofYear = (now.year ?? Number.NaN) - (before.year ?? Number.NaN);
  if (gapMs > hourMs && ofYear >= 0) return round(ofYear, 2);
  // A slight fall is a correction, such as a new calibration.
  const isNewDay = now.today < before.today * 0.9 || gapMs > 24 * hourMs;
  return isNewDay ? now.today : round(Math.max(0, now.today - before.today), 2);
}
