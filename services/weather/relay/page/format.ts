import { kinds } from "../../reading/kinds.ts";
import { sensorsByKey } from "../../reading/sensors.ts";
import { hpaPerInHg, mmPerInch, mpsPerMph, round, toFahrenheit } from "../../reading/units.ts";
import type { View } from "./view.ts";

interface Unit {
  readonly symbol: string;
  readonly decimals: number;
  readonly fromMetric?: (value: number) => number;
}

const inches = { decimals: 2, fromMetric: (mm: number): number => mm / mmPerInch };

/** By the metric unit. */
const usUnits: Readonly<Record<string, Unit>> = {
  "°C": { symbol: "°F", decimals: 1, fromMetric: toFahrenheit },
  hPa: { symbol: "inHg", decimals: 2, fromMetric: (hpa) => hpa / hpaPerInHg },
  "m/s": { symbol: "mph", decimals: 1, fromMetric: (mps) => mps / mpsPerMph },
  mm: { symbol: "in", ...inches },
  "mm/h": { symbol: "in/h", ...inches },
  km: { symbol: "mi", decimals: 0, fromMetric: (km) => km / 1.609344 },
};

function shownUnit(symbol: string, { units }: View): Unit {
  const decimals = symbol === "V" ? 2 : Number(symbol in usUnits && symbol !== "km");
  return (units === "us" && usUnits[symbol]) || { symbol, decimals };
}

/** A value of the sensor with this key, as the visitor wants it. */
export function measured(key: string, metric: number | undefined, view: View): string {
  const kind = sensorsByKey.get(key)?.kind;
  if (metric === undefined || kind === undefined) return "–";
  if (kind.states !== undefined) return kind.states[metric === 0 ? 0 : 1];
  if (kind === kinds.instant) return `${duration(Date.now() / 1000 - metric)} ago`;
  const { symbol, decimals, fromMetric } = shownUnit(kind.unit ?? "", view);
  return `${round(fromMetric?.(metric) ?? metric, decimals).toFixed(decimals)} ${symbol}`.trimEnd();
}

export function duration(seconds: number): string {
  if (seconds < 90) return `${Math.max(0, Math.floor(seconds))} s`;
  if (seconds < 90 * 60) return `${Math.round(seconds / 60)} min`;
  return seconds < 48 * 3600 ? `${Math.round(seconds / 3600)} h` : `${Math.round(seconds / 86_400)} days`;
}

export const count = (number: number): string => number.toLocaleString("en");

export const megabytes = (bytes: number): string => `${count(round(bytes / 2 ** 20, 1))} MB`;

export function compass(degrees: number): string {
  return ["N", "NE", "E", "SE", "S", "SW", "W", "NW"].at(Math.round(degrees / 45) % 8) ?? "";
}
