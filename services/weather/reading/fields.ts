import { hpaPerInHg, mmPerInch, mpsPerMph, toFahrenheit } from "./units.ts";

export type WindUnit = "m/s" | "km/h";

/** What a field that a console sends means. */
export interface Field {
  /** Weather Underground's name for the measurement. */
  readonly name: string;
  /** When two fields give one measurement, the lower rank wins. */
  readonly rank: number;
  readonly convert?: (value: number, windUnit: WindUnit) => number;
  /** Weather Underground has no name for it, so it goes to `metric` and `extra`, and not to `values`. */
  readonly foreign?: boolean;
}

const numbered = (spell: (n: number) => string, from: number, to: number): string[] =>
  Array.from({ length: to - from + 1 }, (_, index) => spell(from + index));

const wundergroundNames = [
  ...["tempf", "humidity", "dewptf", "windchillf", "baromin", "solarradiation", "UV", "visibility"],
  ...["winddir", "windspeedmph", "windgustmph", "windgustdir"],
  ...["windspdmph_avg2m", "winddir_avg2m", "windgustmph_10m", "windgustdir_10m"],
  ...["rainin", "dailyrainin", "weeklyrainin", "monthlyrainin", "yearlyrainin"],
  ...["indoortempf", "indoorhumidity", "soiltempf", "soilmoisture", "leafwetness", "leafwetness2"],
  ...numbered((n) => `temp${n}f`, 2, 4),
  ...numbered((n) => `soiltemp${n}f`, 2, 4),
  ...numbered((n) => `soilmoisture${n}`, 2, 4),
  ...["AqPM2.5", "AqPM10", "AqOZONE", "AqCO", "AqNO", "AqNO2", "AqSO2"],
];

const ambientAndEcowitt = {
  tempinf: "indoortempf",
  humidityin: "indoorhumidity",
  baromrelin: "baromin",
  hourlyrainin: "rainin",
  soilmoisture1: "soilmoisture",
  soilhum1: "soilmoisture",
  soiltemp1f: "soiltempf",
  leafwetness_ch1: "leafwetness",
  pm25: "AqPM2.5",
  pm25_ch1: "AqPM2.5",
};

/** A station with both gauges reports both, and the tipping bucket is the more exact. */
const piezoGauge = {
  hrain_piezo: "rainin",
  drain_piezo: "dailyrainin",
  wrain_piezo: "weeklyrainin",
  mrain_piezo: "monthlyrainin",
  yrain_piezo: "yearlyrainin",
};

const fromMm = (mm: number): number => mm / mmPerInch;
const fromHpa = (hpa: number): number => hpa / hpaPerInHg;
const fromWind = (speed: number, unit: WindUnit): number => speed / (unit === "km/h" ? 3.6 : 1) / mpsPerMph;
/** Sunlight gives about 126.7 lux for each W/m². */
const fromLux = (lux: number): number => lux / 126.7;

const metricFirmware: Record<string, Omit<Field, "rank">> = {
  outtemp: { name: "tempf", convert: toFahrenheit },
  intemp: { name: "indoortempf", convert: toFahrenheit },
  dewpoint: { name: "dewptf", convert: toFahrenheit },
  windchill: { name: "windchillf", convert: toFahrenheit },
  outhumi: { name: "humidity" },
  inhumi: { name: "indoorhumidity" },
  windspeed: { name: "windspeedmph", convert: fromWind },
  windgust: { name: "windgustmph", convert: fromWind },
  relbaro: { name: "baromin", convert: fromHpa },
  absbaro: { name: "absbaromin", convert: fromHpa, foreign: true },
  rainrate: { name: "rainratein", convert: fromMm, foreign: true },
  dailyrain: { name: "dailyrainin", convert: fromMm },
  weeklyrain: { name: "weeklyrainin", convert: fromMm },
  monthlyrain: { name: "monthlyrainin", convert: fromMm },
  yearlyrain: { name: "yearlyrainin", convert: fromMm },
  light: { name: "solarradiation", convert: fromLux },
};

/** By the name that is sent, in lower case. */
export const fields: ReadonlyMap<string, Field> = new Map<string, Field>([
  ...wundergroundNames.map((name) => [name.toLowerCase(), { name, rank: 0 }] as const),
  ...Object.entries(ambientAndEcowitt).map(([sent, name]) => [sent, { name, rank: 1 }] as const),
  ...Object.entries(piezoGauge).map(([sent, name]) => [sent, { name, rank: 2 }] as const),
  ...Object.entries(metricFirmware).map(([sent, field]) => [sent, { ...field, rank: 3 }] as const),
  // A rate is not `rainin`: a minute's cloudburst would be recorded as an hour of it.
  ["rainratein", { name: "rainratein", rank: 0, foreign: true }],
  ["rrain_piezo", { name: "rainratein", rank: 2, foreign: true }],
  ["absbaromin", { name: "absbaromin", rank: 0, foreign: true }],
  ["baromabsin", { name: "absbaromin", rank: 1, foreign: true }],
]);

/** Fields that say who is sending, when and how, and measure nothing. */
export const protocolFields: ReadonlySet<string> = new Set([
  ...["id", "password", "passkey", "mac"],
  ...["dateutc", "action", "realtime", "rtfreq"],
]);

/** Wide on purpose: a mangled request can glue other text to a credential's name. */
export const credentialName = /pass(word|wd|key|code)|secret|token|key$|^(pass|pwd|wspw|mac|auth)$/i;
