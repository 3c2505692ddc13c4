// The fields of the Wunderground, Ambient and Ecowitt protocols.
import {
  type Field,
  type FieldRow,
  type Fields,
  flag,
  inCelsius,
  inHpa,
  inMm,
  level,
  lowAtZero,
  ranked,
} from "./field.ts";
import type { Pair } from "./measurements.ts";
import { channels, sensors, unlessFirst } from "./sensors.ts";
import { mpsPerMph } from "./units.ts";

/** These, and no others, go to a reading's `values`. */
export const wundergroundNames: ReadonlySet<string> = new Set([
  ...["tempf", "humidity", "dewptf", "windchillf", "baromin", "solarradiation", "UV", "visibility"],
  ...["winddir", "windspeedmph", "windgustmph", "windgustdir"],
  ...["windspdmph_avg2m", "winddir_avg2m", "windgustmph_10m", "windgustdir_10m"],
  ...["rainin", "dailyrainin", "weeklyrainin", "monthlyrainin", "yearlyrainin"],
  ...["indoortempf", "indoorhumidity", "temp2f", "temp3f", "temp4f", "leafwetness", "leafwetness2"],
  ...channels(4, (n) => [`soiltemp${unlessFirst(n)}f`, `soilmoisture${unlessFirst(n)}`]),
  ...["AqPM2.5", "AqPM10", "AqOZONE", "AqCO", "AqNO", "AqNO2", "AqSO2"],
]);

const ownNames = [...wundergroundNames, ...sensors.map(({ name }) => name)].map((name): FieldRow => [name, name]);

/** Some consoles count in milliseconds. */
const unixTime = { read: (text: string) => (/^\d{10}(\d{3})?$/.test(text) ? Number(text.slice(0, 10)) : undefined) };

const notPlainNumbers: FieldRow[] = [
  ["lightning_time", "lightning_time", unixTime],
  ["srain_piezo", "srain_piezo", flag],
  ...channels<FieldRow>(7, (n) => [[`leak_ch${n}`, `leak_ch${n}`, flag]]),
];

const otherSpellings: FieldRow[] = [
  ["tempinf", "indoortempf"],
  ["humidityin", "indoorhumidity"],
  ["baromrelin", "baromin"],
  ["baromabsin", "absbaromin"],
  ["hourlyrainin", "rainin"],
  ["last24hrainin", "24hourrainin"],
  ["soilmoisture1", "soilmoisture"],
  ["soiltemp1f", "soiltempf"],
  ...channels<FieldRow>(10, (n) => [[`soilhum${n}`, `soilmoisture${unlessFirst(n)}`, { staysInExtra: n > 1 }]]),
  ...channels<FieldRow>(8, (n) => [[`leafwetness_ch${n}`, `leafwetness${unlessFirst(n)}`, { staysInExtra: n > 1 }]]),
  ["leafwetness1", "leafwetness", { staysInExtra: true }],
  ...channels<FieldRow>(4, (n) => [[`leak${n}`, `leak_ch${n}`, flag]]),
  ["pm25", "AqPM2.5"],
  ["pm25_ch1", "AqPM2.5"],
  ["pm25_24h", "pm25_avg_24h_ch1"],
  ["co2_in", "co2in"],
  ["co2_in_aqin", "co2"],
  ["co2_in_24h_aqin", "co2_24h"],
  ["pm25_in_aqin", "pm25_co2"],
  ["pm10_in_aqin", "pm10_co2"],
  ["pm_in_temp_aqin", "tf_co2"],
  ["pm_in_humidity_aqin", "humi_co2"],
  ["lightning_day", "lightning_num"],
];

const batteries: FieldRow[] = [
  ["lowbatt", "outdoorBatteryLow", flag],
  ["wh65batt", "outdoorBatteryLow", flag],
  ["wh25batt", "indoorBatteryLow", flag],
  ["wh26batt", "thermometerBatteryLow", flag],
  ["batt_lightning", "lightningBatteryLow", flag],
  ["battout", "outdoorBatteryLow", lowAtZero],
  ["battin", "indoorBatteryLow", lowAtZero],
  ["batt_25", "air1BatteryLow", lowAtZero],
  ["batt_co2", "monitorBatteryLow", lowAtZero],
  ["wh57batt", "lightningBatteryPercent", level],
  ["co2_batt", "monitorBatteryPercent", level],
  ["wh40batt", "rainBatteryVolts"],
  ["console_batt", "consoleBatteryVolts"],
  ...["wh68", "wh80", "wh85", "wh90"].map((model): FieldRow => [`${model}batt`, `${model}BatteryVolts`]),
  ...channels<FieldRow>(4, (n) => [
    [`batleak${n}`, `leak${n}BatteryLow`, flag],
    [`battsm${n}`, `soil${n}BatteryLow`, lowAtZero],
    [`pm25batt${n}`, `air${n}BatteryPercent`, level],
    [`leakbatt${n}`, `leak${n}BatteryPercent`, level],
  ]),
  ...channels<FieldRow>(8, (n) => [
    [`batt${n}`, `channel${n}BatteryLow`, flag],
    [`tf_batt${n}`, `probe${n}BatteryVolts`],
    [`leaf_batt${n}`, `leaf${n}BatteryVolts`],
  ]),
  ...channels<FieldRow>(16, (n) => [[`soilbatt${n}`, `soil${n}BatteryVolts`]]),
];

/** A station with both gauges reports both, and the tipping bucket is the more exact. */
const piezoGauge = Object.entries({
  rrain_piezo: "rainratein",
  hrain_piezo: "rainin",
  erain_piezo: "eventrainin",
  drain_piezo: "dailyrainin",
  wrain_piezo: "weeklyrainin",
  mrain_piezo: "monthlyrainin",
  yrain_piezo: "yearlyrainin",
}).map(([sent, name]): FieldRow => [sent, name, { also: sent }]);

const inWindUnit: Pick<Field, "convert"> = {
  convert: (speed, unit) => speed / (unit === "km/h" ? 3.6 : 1) / mpsPerMph,
};

/** One firmware of the ObserverIP. */
const metricFirmware: FieldRow[] = [
  ["outtemp", "tempf", inCelsius],
  ["intemp", "indoortempf", inCelsius],
  ["dewpoint", "dewptf", inCelsius],
  ["windchill", "windchillf", inCelsius],
  ["outhumi", "humidity"],
  ["inhumi", "indoorhumidity"],
  ["windspeed", "windspeedmph", inWindUnit],
  ["windgust", "windgustmph", inWindUnit],
  ["relbaro", "baromin", inHpa],
  ["absbaro", "absbaromin", inHpa],
  ["rainrate", "rainratein", inMm],
  ["dailyrain", "dailyrainin", inMm],
  ["weeklyrain", "weeklyrainin", inMm],
  ["monthlyrain", "monthlyrainin", inMm],
  ["yearlyrain", "yearlyrainin", inMm],
  // Sunlight gives about 126.7 lux for each W/m².
  ["light", "solarradiation", { convert: (lux) => lux / 126.7 }],
];

/** Each measurement under its own name, in its own unit. */
export const ownFields: Fields = new Map(ranked(0, [...ownNames, ...notPlainNumbers]));

export const commonFields: Fields = new Map([
  ...ownFields,
  ...ranked(1, [...otherSpellings, ...batteries]),
  ...ranked(2, piezoGauge),
  ...ranked(3, metricFirmware),
]);

/** Ambient uses two of Ecowitt's names with another meaning. */
const ambientFields: Fields = new Map([
  ...commonFields,
  ...ranked(1, [
    // A rate is not `rainin`: a minute's cloudburst would be recorded as an hour of it.
    ["hourlyrainin", "rainratein"],
    ...channels<FieldRow>(10, (n) => [[`batt${n}`, `channel${n}BatteryLow`, lowAtZero]]),
  ]),
]);

/** That firmware's `UV` is the sensor's raw output, and no index. */
const metricFirmwareFields: Fields = new Map([...commonFields].filter(([sent]) => sent !== "uv"));
const metricNames = new Set(metricFirmware.map(([sent]) => sent));

export function consoleFields(pairs: readonly Pair[], isAmbient: boolean): Fields {
  const isMetric = !pairs.some(({ key }) => key === "tempf") && pairs.some(({ key }) => metricNames.has(key));
  if (isMetric) return metricFirmwareFields;
  return isAmbient ? ambientFields : commonFields;
}

/** Fields that say who is sending, when and how, and measure nothing. */
export const protocolFields: ReadonlySet<string> = new Set([
  ...["id", "password", "passkey", "mac", "wsid", "wspw"],
  ...["dateutc", "action", "realtime", "rtfreq"],
]);

/** Wide on purpose: a mangled request can glue other text to a credential's name. */
export const credentialName = /pass(word|wd|key|code)|secret|token|key$|wspw|^(pass|pwd|mac|auth)$/i;
