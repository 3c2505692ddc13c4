// WSLink, API 0.6: consoles by CCL, sold as Bresser, Sencor and others. All its values are metric.
import {
  type FieldRow,
  type Fields,
  flag,
  inCelsius,
  inHpa,
  inMm,
  inMps,
  level,
  lowAtZero,
  ranked,
} from "../reading/field.ts";
import type { Pair } from "../reading/measurements.ts";
import { channels } from "../reading/sensors.ts";

const rows: FieldRow[] = [
  ["rbar", "baromin", inHpa],
  ["abar", "absbaromin", inHpa],
  ["intem", "indoortempf", inCelsius],
  ["inhum", "indoorhumidity"],
  ["inbat", "consoleBatteryLow", lowAtZero],
  ["t1tem", "tempf", inCelsius],
  ["t1hum", "humidity"],
  ["t1dew", "dewptf", inCelsius],
  ["t1chill", "windchillf", inCelsius],
  ["t1wdir", "winddir"],
  ["t1ws", "windspeedmph", inMps],
  ["t1wgust", "windgustmph", inMps],
  ["t1rainra", "rainratein", inMm],
  ["t1rainhr", "rainin", inMm],
  ["t1raindy", "dailyrainin", inMm],
  ["t1rainwy", "weeklyrainin", inMm],
  ["t1rainmth", "monthlyrainin", inMm],
  ["t1rainyr", "yearlyrainin", inMm],
  ["t1uvi", "UV"],
  ["t1solrad", "solarradiation"],
  ["t1bat", "outdoorBatteryLow", lowAtZero],
  ...channels<FieldRow>(7, (n) => [
    [`t234c${n}tem`, `temp${n}f`, inCelsius],
    [`t234c${n}hum`, `humidity${n}`],
    [`t234c${n}bat`, `channel${n}BatteryLow`, lowAtZero],
    [`t6c${n}wls`, `leak_ch${n}`, flag],
    [`t6c${n}bat`, `leak${n}BatteryLow`, lowAtZero],
  ]),
  ["t5lskm", "lightning"],
  ["t5ls1dtc", "lightning_num"],
  ["t5lsbat", "lightningBatteryLow", lowAtZero],
  ["t8pm25", "AqPM2.5"],
  ["t8pm10", "AqPM10"],
  ["t8bat", "air1BatteryPercent", level],
  ["t10co2", "co2"],
  ["t10bat", "monitorBatteryPercent", level],
];

const fields: Fields = new Map(ranked(0, rows));
const device = (key: string): string | undefined => /^(?:t234c\d|t6c\d|t\d+)/.exec(key)?.[0];

/** A sensor that is not connected may still have values, which are old. They are not read, and so stay in `extra`. */
export function wslinkFields(pairs: readonly Pair[]): Fields {
  const lost = pairs
    .filter(({ key, text }) => key.endsWith("cn") && text === "0")
    .flatMap(({ key }) => device(key) ?? []);
  return lost.length === 0 ? fields : new Map([...fields].filter(([key]) => !lost.includes(device(key) ?? "")));
}
