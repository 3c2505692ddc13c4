import { hpaPerInHg, mmPerInch, mpsPerMph, round, toFahrenheit } from "../../reading/units.ts";

/** What the visitor has asked to see. */
export interface View {
  readonly station: string | null;
  readonly units: "metric" | "us";
}

export type Quantity = "temperature" | "humidity" | "pressure" | "wind" | "rain";

interface Unit {
  readonly symbol: string;
  readonly decimals: number;
  readonly fromMetric?: (value: number) => number;
}

const units: Record<View["units"], Record<Quantity, Unit>> = {
  metric: {
    temperature: { symbol: "°C", decimals: 1 },
    humidity: { symbol: "%", decimals: 0 },
    pressure: { symbol: "hPa", decimals: 1 },
    wind: { symbol: "m/s", decimals: 1 },
    rain: { symbol: "mm", decimals: 1 },
  },
  us: {
    temperature: { symbol: "°F", decimals: 1, fromMetric: toFahrenheit },
    humidity: { symbol: "%", decimals: 0 },
    pressure: { symbol: "inHg", decimals: 2, fromMetric: (hpa) => hpa / hpaPerInHg },
    wind: { symbol: "mph", decimals: 1, fromMetric: (mps) => mps / mpsPerMph },
    rain: { symbol: "in", decimals: 2, fromMetric: (mm) => mm / mmPerInch },
  },
};

export function measured(quantity: Quantity, metric: number | undefined, view: View): string {
  if (metric === undefined) return "–";
  const { symbol, decimals, fromMetric } = units[view.units][quantity];
  return `${round(fromMetric?.(metric) ?? metric, decimals).toFixed(decimals)} ${symbol}`;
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

export function link({ station, units: system }: View): string {
  const query = new URLSearchParams({
    ...(station !== null && { station }),
    ...(system === "us" && { units: system }),
  });
  return query.size === 0 ? "./" : `./?${query}`;
}
