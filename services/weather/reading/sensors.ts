// Every sensor that croft has a name for. Readings, calibration, the page, the history and Home Assistant all go by it.
import { type Kind, kinds } from "./kinds.ts";
import type { Reading } from "./schema.ts";

export interface Sensor {
  /** Weather Underground's name, or else a console's. It fixes the unit before conversion, and `calibrate` uses it. */
  readonly name: string;
  /** Its key in a reading's `metric`. */
  readonly key: string;
  /** It needs no conversion, and its key is in `values` instead. */
  readonly inValues: boolean;
  readonly label: string;
  readonly kind: Kind;
}

export function channels<Row>(count: number, rows: (n: number) => readonly Row[]): Row[] {
  return Array.from({ length: count }, (_, index) => rows(index + 1)).flat();
}

/** Weather Underground gives the first of a series no number. */
export const unlessFirst = (n: number): string => (n === 1 ? "" : String(n));

const sensor = (name: string, key: string, label: string, kind: Kind): Sensor => ({
  name,
  key,
  label,
  kind,
  inValues: false,
});
const plain = (name: string, label: string, kind: Kind): Sensor => ({ name, key: name, label, kind, inValues: true });

/** Makers report a battery as a flag, a level or a voltage, so each device can have any of the three. */
const battery = (device: string, label: string): Sensor[] => [
  sensor(`${device}BatteryLow`, `${device}BatteryLow`, `${label} battery`, kinds.batteryLow),
  sensor(`${device}BatteryPercent`, `${device}BatteryPercent`, `${label} battery level`, kinds.batteryLevel),
  sensor(`${device}BatteryVolts`, `${device}BatteryVolts`, `${label} battery voltage`, kinds.voltage),
];

export const sensors: readonly Sensor[] = [
  sensor("tempf", "temperatureC", "Temperature", kinds.temperature),
  sensor("feelslikef", "feelsLikeC", "Feels like", kinds.temperature),
  sensor("dewptf", "dewPointC", "Dew point", kinds.temperature),
  plain("humidity", "Humidity", kinds.humidity),
  sensor("baromin", "pressureHpa", "Pressure", kinds.pressure),
  sensor("absbaromin", "absolutePressureHpa", "Station pressure", kinds.pressure),
  sensor("windspeedmph", "windSpeedMps", "Wind speed", kinds.speed),
  sensor("windgustmph", "windGustMps", "Wind gust", kinds.speed),
  plain("winddir", "Wind direction", kinds.direction),
  plain("solarradiation", "Sunlight", kinds.irradiance),
  sensor("lightintensity", "illuminanceLux", "Illuminance", kinds.illuminance),
  plain("UV", "UV index", kinds.uvIndex),

  sensor("rainratein", "rainRateMmPerHour", "Rain rate", kinds.rainRate),
  sensor("rainin", "rainLastHourMm", "Rain in the last hour", kinds.rainWindow),
  sensor("24hourrainin", "rainLast24HoursMm", "Rain in the last 24 hours", kinds.rainWindow),
  sensor("eventrainin", "rainEventMm", "Rain in this spell", kinds.rainTotal),
  sensor("dailyrainin", "rainTodayMm", "Rain today", kinds.rainTotal),
  sensor("weeklyrainin", "rainWeekMm", "Rain this week", kinds.rainTotal),
  sensor("monthlyrainin", "rainMonthMm", "Rain this month", kinds.rainTotal),
  sensor("yearlyrainin", "rainYearMm", "Rain this year", kinds.rainTotal),
  sensor("totalrainin", "rainTotalMm", "Rain in all", kinds.rainTotal),
  sensor("rrain_piezo", "piezoRainRateMmPerHour", "Piezo rain rate", kinds.rainRate),
  sensor("hrain_piezo", "piezoRainLastHourMm", "Piezo rain in the last hour", kinds.rainWindow),
  sensor("erain_piezo", "piezoRainEventMm", "Piezo rain in this spell", kinds.rainTotal),
  sensor("drain_piezo", "piezoRainTodayMm", "Piezo rain today", kinds.rainTotal),
  sensor("wrain_piezo", "piezoRainWeekMm", "Piezo rain this week", kinds.rainTotal),
  sensor("mrain_piezo", "piezoRainMonthMm", "Piezo rain this month", kinds.rainTotal),
  sensor("yrain_piezo", "piezoRainYearMm", "Piezo rain this year", kinds.rainTotal),
  sensor("srain_piezo", "raining", "Rain sensor", kinds.wet),

  sensor("indoortempf", "indoorTemperatureC", "Indoor temperature", kinds.temperature),
  plain("indoorhumidity", "Indoor humidity", kinds.humidity),
  ...channels(10, (n) => [
    sensor(`temp${n}f`, `channel${n}TemperatureC`, `Channel ${n} temperature`, kinds.temperature),
    sensor(`humidity${n}`, `channel${n}HumidityPercent`, `Channel ${n} humidity`, kinds.humidity),
  ]),
  ...channels(8, (n) => [sensor(`tf_ch${n}`, `probe${n}TemperatureC`, `Probe ${n} temperature`, kinds.temperature)]),
  ...channels(16, (n) => [
    sensor(`soiltemp${unlessFirst(n)}f`, `soil${n}TemperatureC`, `Soil ${n} temperature`, kinds.temperature),
    sensor(`soilmoisture${unlessFirst(n)}`, `soil${n}MoisturePercent`, `Soil ${n} moisture`, kinds.moisture),
  ]),
  ...channels(8, (n) => [
    sensor(`leafwetness${unlessFirst(n)}`, `leaf${n}WetnessPercent`, `Leaf ${n} wetness`, kinds.moisture),
  ]),
  ...channels(7, (n) => [sensor(`leak_ch${n}`, `leak${n}`, `Leak ${n}`, kinds.wet)]),

  ...channels(4, (n) => [
    sensor(n === 1 ? "AqPM2.5" : `pm25_ch${n}`, `air${n}Pm25`, `Air ${n} PM2.5`, kinds.pm25),
    sensor(`pm25_avg_24h_ch${n}`, `air${n}Pm25Over24Hours`, `Air ${n} PM2.5 over 24 hours`, kinds.pm25),
  ]),
  sensor("AqPM10", "air1Pm10", "Air 1 PM10", kinds.pm10),
  sensor("pm25_in", "indoorPm25", "Indoor PM2.5", kinds.pm25),
  sensor("co2in", "indoorCo2Ppm", "Indoor CO₂", kinds.co2),
  // The combined air monitor: Ecowitt's WH45 and WH46, and Ambient's AQIN.
  sensor("co2", "co2Ppm", "CO₂", kinds.co2),
  sensor("co2_24h", "co2Over24HoursPpm", "CO₂ over 24 hours", kinds.co2),
  sensor("pm1_co2", "monitorPm1", "Air monitor PM1", kinds.pm1),
  sensor("pm25_co2", "monitorPm25", "Air monitor PM2.5", kinds.pm25),
  sensor("pm4_co2", "monitorPm4", "Air monitor PM4", kinds.pm4),
  sensor("pm10_co2", "monitorPm10", "Air monitor PM10", kinds.pm10),
  sensor("tf_co2", "monitorTemperatureC", "Air monitor temperature", kinds.temperature),
  sensor("humi_co2", "monitorHumidityPercent", "Air monitor humidity", kinds.humidity),

  sensor("lightning", "lightningDistanceKm", "Lightning distance", kinds.distance),
  sensor("lightning_num", "lightningStrikesToday", "Lightning strikes today", kinds.tally),
  sensor("strikecount", "lightningStrikes", "Lightning strikes", kinds.tally),
  sensor("lightning_time", "lightningUnixTime", "Last lightning", kinds.instant),

  ...battery("outdoor", "Outdoor"),
  ...battery("indoor", "Indoor"),
  ...battery("console", "Console"),
  ...battery("thermometer", "Outdoor thermometer"),
  ...battery("rain", "Rain gauge"),
  ...battery("lightning", "Lightning"),
  ...battery("monitor", "Air monitor"),
  ...["wh68", "wh80", "wh85", "wh90"].flatMap((model) => battery(model, model.toUpperCase())),
  sensor("ws90cap_volt", "wh90CapacitorVolts", "WH90 capacitor", kinds.voltage),
  ...channels(10, (n) => battery(`channel${n}`, `Channel ${n}`)),
  ...channels(8, (n) => [...battery(`probe${n}`, `Probe ${n}`), ...battery(`leaf${n}`, `Leaf ${n}`)]),
  ...channels(16, (n) => battery(`soil${n}`, `Soil ${n}`)),
  ...channels(7, (n) => battery(`leak${n}`, `Leak ${n}`)),
  ...channels(4, (n) => battery(`air${n}`, `Air ${n}`)),
];

export const sensorsByName: ReadonlyMap<string, Sensor> = new Map(sensors.map((each) => [each.name, each]));
export const sensorsByKey: ReadonlyMap<string, Sensor> = new Map(sensors.map((each) => [each.key, each]));

const keysInValues = sensors.filter(({ inValues }) => inValues).map(({ key }) => key);

/** Metric values by each sensor's `key`. */
export type SensorValues = Readonly<Record<string, number>>;

export function sensorValues({ metric, values }: Pick<Reading, "metric" | "values">): SensorValues {
  const all: Record<string, number> = Object.assign({}, metric);
  for (const key of keysInValues) if (values[key] !== undefined) all[key] = values[key];
  return all;
}
