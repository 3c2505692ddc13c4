import { z } from "zod";
import { kinds } from "./kinds.ts";
import { metricValues } from "./metric.ts";
import { sensors, sensorsByName } from "./sensors.ts";
import { toFahrenheit } from "./units.ts";

const correctable = new Set(
  sensors.filter(({ kind }) => kind.stateClass !== undefined || kind.range !== undefined).map(({ name }) => name),
);
correctable.delete("feelslikef");

const correction = z.strictObject({
  scale: z.number().positive().max(1000).default(1).describe("What to multiply the value by"),
  offset: z.number().min(-1e6).max(1e6).default(0).describe("What to add after that, in the unit of the name"),
});

export const calibration = z.record(z.string(), correction).superRefine((corrections, context) => {
  for (const name of Object.keys(corrections).filter((each) => !correctable.has(each))) {
    const message = "is no measurement. Use a name such as tempf, humidity, baromin, dailyrainin or temp1f";
    context.addIssue({ code: "custom", path: [name], message });
  }
});

export type Calibration = z.output<typeof calibration>;

function corrected(name: string, value: number, { scale, offset }: Calibration[string]): number {
  const kind = sensorsByName.get(name)?.kind;
  const result = value * scale + offset;
  if (kind === kinds.direction) return ((result % 360) + 360) % 360;
  const [least, most] = kind?.range ?? [-Infinity, Infinity];
  return Math.min(most, Math.max(least, result));
}

/** Corrects `measurements` in place, and returns what each that it changed was before. */
export function calibrate(measurements: Map<string, number>, corrections: Calibration): Map<string, number> {
  const raw = new Map<string, number>();
  for (const [name, how] of Object.entries(corrections)) {
    const value = measurements.get(name);
    if (value === undefined) continue;
    raw.set(name, value);
    measurements.set(name, corrected(name, value, how));
  }

  // The console worked these two out from values that have now been corrected.
  const withdraw = (name: string, ...sources: string[]): boolean => {
    const value = measurements.get(name);
    if (value === undefined || raw.has(name) || !sources.some((source) => raw.has(source))) return false;
    raw.set(name, value);
    return measurements.delete(name);
  };
  withdraw("windchillf", "tempf", "windspeedmph");
  if (withdraw("dewptf", "tempf", "humidity")) {
    const { dewPointC } = metricValues(measurements);
    if (dewPointC !== undefined) measurements.set("dewptf", toFahrenheit(dewPointC));
  }
  return raw;
}
