import { z } from "zod";

export const readingVersion = 1;

const measure = (description: string): z.ZodOptional<z.ZodNumber> => z.number().optional().describe(description);

const mainMetric = z.object({
  temperatureC: measure("Outdoor temperature, °C"),
  dewPointC: measure("Dew point, °C: the console's, or else from temperature and humidity"),
  feelsLikeC: measure("Wind chill when cold, heat index when hot, and otherwise the temperature, °C"),
  indoorTemperatureC: measure("Indoor temperature, °C"),
  pressureHpa: measure("Pressure at sea level, hPa"),
  absolutePressureHpa: measure("Pressure at the station, hPa"),
  windSpeedMps: measure("Wind speed, m/s"),
  windGustMps: measure("Gust speed, m/s"),
  rainLastHourMm: measure("Rain in the last hour, mm"),
  rainTodayMm: measure("Rain since the console's midnight, mm"),
  rainRateMmPerHour: measure("Rate of rain, mm/h"),
});

/** The Kafka value. docs/reading.schema.json is this schema, and a test keeps the two alike. */
export const readingSchema = z
  .object({
    version: z.literal(readingVersion).describe("The format. Keys may be added without raising it"),
    id: z
      .string()
      .min(1)
      .describe("The same on every copy of a reading. Delivery is at least once: drop repeats by it"),
    station: z.string().min(1).describe("The station's name, which is also the record's key"),
    observedAt: z.iso.datetime().describe("The console's time, or receivedAt if that is over ten minutes off"),
    receivedAt: z.iso.datetime().describe("When the upload arrived"),
    protocol: z.enum(["wunderground", "ambient", "ecowitt", "dweet"]).describe("What the sender spoke"),
    dialect: z
      .enum(["acurite", "wslink"])
      .optional()
      .describe("Set for these two consoles, which name themselves by an ID and so count as wunderground"),
    values: z.record(z.string(), z.number()).describe("Measurements, in Weather Underground's names and units"),
    metric: mainMetric
      .catchall(z.number())
      .describe("Measurements in metric units, and those derived from them. Each further sensor adds a key"),
    raw: z
      .record(z.string(), z.number())
      .optional()
      .describe("Each measurement that calibration changed, as it was before"),
    extra: z.record(z.string(), z.string()).describe("Every other field as it was sent, except credentials"),
  })
  .meta({ title: "croft weather reading" });

export type Reading = z.output<typeof readingSchema>;
export type Metric = Reading["metric"];

/** Checks a reading that comes from Kafka, a hub or a disk. */
export function checkReading(value: unknown): Reading {
  const version = (value as { version?: unknown } | null)?.version;
  if (typeof version === "number" && version > readingVersion) {
    throw new Error(`The reading has format ${version}, and this croft knows only ${readingVersion}. Upgrade croft.`);
  }
  const result = readingSchema.safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw new Error(`It is not a reading (${issue?.path.join(".") || "the value"}: ${issue?.message}).`);
}
