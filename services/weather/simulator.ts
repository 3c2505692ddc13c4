import { readingSchema } from "./reading/schema.ts";
import { round } from "./reading/units.ts";
import { readSavedUpload } from "./upload/saved.ts";

export type Values = Readonly<Record<string, number>>;

interface Wander {
  /** The most that one step moves. */
  readonly step: number;
  readonly least?: number;
  readonly most?: number;
  readonly decimals: number;
}

const temperature: Wander = { step: 0.4, decimals: 1 };
const humidity: Wander = { step: 1.2, least: 1, most: 100, decimals: 0 };
const wind: Wander = { step: 1.2, least: 0, decimals: 1 };

/** Fields that are not here stay as they are in the base reading. */
const wanders: Readonly<Record<string, Wander>> = {
  tempf: temperature,
  indoortempf: { ...temperature, step: 0.1 },
  humidity,
  indoorhumidity: humidity,
  baromin: { step: 0.004, least: 0, decimals: 3 },
  windspeedmph: wind,
  windgustmph: wind,
  winddir: { step: 12, decimals: 0 },
  solarradiation: { step: 8, least: 0, decimals: 1 },
};

/** A mild day, which is coolest before dawn and warmest in mid-afternoon by this host's clock. */
export function generatedWeather(now: Date): Values {
  const hour = now.getHours() + now.getMinutes() / 60;
  const warmth = Math.cos(((hour - 15) / 24) * 2 * Math.PI);
  return {
    tempf: 58 + 9 * warmth,
    humidity: 66 - 18 * warmth,
    baromin: 29.95,
    winddir: 230,
    windspeedmph: 5 + 2 * warmth,
    windgustmph: 9 + 3 * warmth,
    rainin: 0,
    dailyrainin: 0,
    solarradiation: Math.max(0, 700 * Math.cos(((hour - 12) / 24) * 2 * Math.PI)),
  };
}

function valuesInJson(text: string): Values {
  let reading: unknown;
  try {
    reading = JSON.parse(text);
  } catch {
    throw new Error("It is not one reading in JSON. Save just one, with nothing before or after it.");
  }
  const result = readingSchema.pick({ values: true }).safeParse(reading);
  if (result.success) return result.data.values;
  const where = result.error.issues[0]?.path.join(".") || "values";
  throw new Error(`"${where}" is not as in a reading. Write it like {"values": {"tempf": 43.3}}.`);
}

/** The values to vary, from a console's request or a reading's JSON. The rest of the reading does not matter. */
export function readBase(text: string): Values {
  const values = /^\s*[{[]/m.test(text) ? valuesInJson(text) : readSavedUpload(text, Date.now(), "m/s").values;
  if (Object.keys(values).length > 0) return values;
  throw new Error("It holds no measurement to vary. Choose a reading that has some, such as tempf.");
}

/** One station, whose values wander about a base reading and are drawn back towards it. */
export class Device {
  readonly #offsets = new Map<string, number>();
  readonly #random: () => number;

  constructor(random: () => number = Math.random) {
    this.#random = random;
  }

  next(base: Values): Values {
    // The console's own dew point and wind chill would no longer fit, and the relay derives them anyway.
    const { dewptf: _, windchillf: __, ...values }: Record<string, number> = base;
    for (const [name, { step, least = -Infinity, most = Infinity, decimals }] of Object.entries(wanders)) {
      const centre = base[name];
      if (centre === undefined) continue;
      const offset = 0.95 * (this.#offsets.get(name) ?? this.#spread(4 * step)) + this.#spread(step);
      this.#offsets.set(name, offset);
      values[name] = round(Math.min(most, Math.max(least, centre + offset)), decimals);
    }
    if (values.winddir !== undefined) values.winddir = ((values.winddir % 360) + 360) % 360;
    if (values.windgustmph !== undefined) values.windgustmph = Math.max(values.windgustmph, values.windspeedmph ?? 0);
    return values;
  }

  #spread(size: number): number {
    return (2 * this.#random() - 1) * size;
  }
}
