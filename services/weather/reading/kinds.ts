import { hpaPerInHg, mmPerInch, mpsPerMph, toCelsius } from "./units.ts";

/** What sensors that measure the same sort of thing have in common. */
export interface Kind {
  /** The metric unit, spelled as Home Assistant spells it. */
  readonly unit?: string;
  /** From the unit that consoles send, where that is another. */
  readonly toMetric?: (value: number) => number;
  /** What a calibrated value is held to. */
  readonly range?: readonly [least: number, most: number];
  /** Its value is 0 or 1, and these are the words for them. */
  readonly states?: readonly [off: string, on: string];
  /** Home Assistant's names. It keeps long-term statistics only for a sensor with a state class. */
  readonly deviceClass?: string;
  readonly stateClass?: "measurement" | "measurement_angle" | "total_increasing";
  /** It tells of the equipment, and not of the weather. */
  readonly diagnostic?: true;
}

const gauge = (deviceClass: string, unit: string): Kind => ({ deviceClass, unit, stateClass: "measurement" });
const positive = [0, Infinity] as const;
const inches = { toMetric: (value: number): number => value * mmPerInch, range: positive };

export const kinds = {
  temperature: { ...gauge("temperature", "°C"), toMetric: toCelsius },
  humidity: { ...gauge("humidity", "%"), range: [0, 100] },
  moisture: { ...gauge("moisture", "%"), range: [0, 100] },
  pressure: { ...gauge("atmospheric_pressure", "hPa"), toMetric: (inHg) => inHg * hpaPerInHg },
  speed: { ...gauge("wind_speed", "m/s"), toMetric: (mph) => mph * mpsPerMph, range: positive },
  direction: { deviceClass: "wind_direction", unit: "°", stateClass: "measurement_angle" },
  /** It grows until the console resets it. */
  rainTotal: { deviceClass: "precipitation", unit: "mm", stateClass: "total_increasing", ...inches },
  /** It falls as rain leaves the window, which statistics would take for a reset. */
  rainWindow: { deviceClass: "precipitation", unit: "mm", ...inches },
  rainRate: { ...gauge("precipitation_intensity", "mm/h"), ...inches },
  irradiance: { ...gauge("irradiance", "W/m²"), range: positive },
  illuminance: { ...gauge("illuminance", "lx"), range: positive },
  uvIndex: { stateClass: "measurement", range: positive },
  pm1: { ...gauge("pm1", "µg/m³"), range: positive },
  pm25: { ...gauge("pm25", "µg/m³"), range: positive },
  pm4: { ...gauge("pm4", "µg/m³"), range: positive },
  pm10: { ...gauge("pm10", "µg/m³"), range: positive },
  co2: { ...gauge("carbon_dioxide", "ppm"), range: positive },
  distance: gauge("distance", "km"),
  tally: { stateClass: "total_increasing" },
  /** Seconds since 1970. */
  instant: { deviceClass: "timestamp" },
  wet: { deviceClass: "moisture", states: ["dry", "wet"] },
  batteryLow: { deviceClass: "battery", states: ["good", "low"], diagnostic: true },
  batteryLevel: { ...gauge("battery", "%"), diagnostic: true },
  voltage: { ...gauge("voltage", "V"), diagnostic: true },
} satisfies Record<string, Kind>;
