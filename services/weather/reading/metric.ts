import type { Metric } from "./schema.ts";
import { sensorsByName } from "./sensors.ts";
import { round, toCelsius } from "./units.ts";

/** The Magnus formula, with the constants of Alduchov and Eskridge. */
function dewPointC(celsius: number, humidity: number): number {
  const gamma = Math.log(humidity / 100) + (17.625 * celsius) / (243.04 + celsius);
  return (243.04 * gamma) / (17.625 - gamma);
}

/** The US National Weather Service's formula of 2001, which holds up to 50 °F and from 3 mph. */
function windChillF(t: number, mph: number): number {
  const wind = mph ** 0.16;
  return 35.74 + 0.6215 * t - 35.75 * wind + 0.4275 * t * wind;
}

/** Rothfusz's regression, with the National Weather Service's adjustments for very dry and very damp air. */
function heatIndexF(t: number, rh: number): number {
  const simple = 0.5 * (t + 61 + (t - 68) * 1.2 + rh * 0.094);
  if ((simple + t) / 2 < 80) return simple;
  const index =
    -42.379 +
    t * (2.04901523 - 0.00683783 * t) +
    rh * (10.14333127 - 0.05481717 * rh) +
    t * rh * (-0.22475541 + 0.00122874 * t + 0.00085282 * rh - 0.00000199 * t * rh);
  if (rh < 13 && t <= 112) return index - ((13 - rh) / 4) * Math.sqrt((17 - Math.abs(t - 95)) / 17);
  if (rh > 85 && t <= 87) return index + ((rh - 85) / 10) * ((87 - t) / 5);
  return index;
}

function feelsLikeF(t: number, humidity: number | undefined, mph: number | undefined): number {
  if (t <= 50 && mph !== undefined && mph >= 3) return windChillF(t, mph);
  return t >= 80 && humidity !== undefined ? heatIndexF(t, humidity) : t;
}

/** `measurements` are by each sensor's `name`, in that name's unit. */
export function metricValues(measurements: ReadonlyMap<string, number>): Metric {
  const metric: Metric = {};
  for (const [name, value] of measurements) {
    const sensor = sensorsByName.get(name);
    if (sensor !== undefined && !sensor.inValues) metric[sensor.key] = round(sensor.kind.toMetric?.(value) ?? value, 2);
  }
  const tempf = measurements.get("tempf");
  if (tempf === undefined) return metric;

  const sent = measurements.get("humidity");
  const humidity = sent !== undefined && sent > 0 && sent <= 100 ? sent : undefined;
  if (metric.dewPointC === undefined && humidity !== undefined) {
    const dewPoint = dewPointC(toCelsius(tempf), humidity);
    if (Number.isFinite(dewPoint)) metric.dewPointC = round(dewPoint, 2);
  }
  metric.feelsLikeC = round(toCelsius(feelsLikeF(tempf, humidity, measurements.get("windspeedmph"))), 2);
  return metric;
}
