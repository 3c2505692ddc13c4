import { type Calibration, calibrate } from "./calibration.ts";
import type { Field, Fields, WindUnit } from "./field.ts";
import { credentialName, protocolFields, wundergroundNames } from "./fields.ts";
import { metricValues } from "./metric.ts";
import type { Reading } from "./schema.ts";
import { round } from "./units.ts";

/** A field as it was sent, with its name also in lower case. */
export interface Pair {
  readonly name: string;
  readonly key: string;
  readonly text: string;
}

export interface Measuring {
  readonly fields: Fields;
  readonly windUnit: WindUnit;
  /** A field that repeats one of these is not kept. */
  readonly secrets?: readonly string[];
  readonly corrections?: Calibration | undefined;
}

export type Measurements = Pick<Reading, "values" | "metric" | "raw" | "extra">;

/** `Number` alone would read "" as 0 and "0x10" as 16. */
const decimal = /^[+-]?(?:\d{1,9}(?:\.\d*)?|\.\d+)$/;
/** What consoles send for a sensor that they have lost: nothing, dashes, a word, or -9999 and its like. */
const sentinel = /^(?:[-.]*|n\/?a|nan|null|none|-9{3,5}(?:\.\d*)?)$/i;
/** A credential that a missing `&` has left inside another field. */
const strayCredential = /(?:password|passkey|mac|wspw)=/i;

function fieldValue({ read }: Field, text: string): number | undefined {
  if (read !== undefined) return read(text);
  return decimal.test(text) ? Number(text) : undefined;
}

function isKept({ name, key, text }: Pair, { fields, secrets = [] }: Measuring): boolean {
  if (name === "" || name === "__proto__" || sentinel.test(text)) return false;
  if (credentialName.test(name) || strayCredential.test(text)) return false;
  // A measurement that equals a password such as "1" is chance, and leaving it out would give the password away.
  return !secrets.includes(text) || fields.has(key) || (text.length < 6 && decimal.test(text));
}

const rounded = (name: string, value: number): number => round(value, name.endsWith("rainin") ? 3 : 2);

/** Sorts fields into numbers that croft knows and text that it keeps. */
export function measure(pairs: readonly Pair[], how: Measuring): Measurements {
  const measurements = new Map<string, number>();
  const sources = new Map<string, { field: Field; pair: Pair }>();
  const others: Pair[] = [];

  for (const pair of pairs) {
    const field = how.fields.get(pair.key);
    const sent = field && fieldValue(field, pair.text);
    if (field === undefined || sent === undefined) {
      if (!protocolFields.has(pair.key)) others.push(pair);
      continue;
    }
    // Nothing that a station measures is this low, so it is a sentinel, perhaps after the console's own conversion.
    if (sent <= -999) continue;
    if (field.also !== undefined) measurements.set(field.also, sent);
    const rival = sources.get(field.name);
    if (rival !== undefined && rival.field.rank <= field.rank) {
      others.push(pair);
      continue;
    }
    if (rival !== undefined) others.push(rival.pair);
    sources.set(field.name, { field, pair });
    measurements.set(field.name, field.convert?.(sent, how.windUnit) ?? sent);
  }

  const before = how.corrections && calibrate(measurements, how.corrections);
  const values: Reading["values"] = {};
  for (const [name, { field, pair }] of sources) {
    const value = wundergroundNames.has(name) ? measurements.get(name) : undefined;
    if (value === undefined || field.staysInExtra) others.push(pair);
    if (value === undefined) continue;
    if (before?.has(name)) values[name] = round(value, 3);
    else values[name] = field.convert ? rounded(name, value) : value + 0;
  }
  const extra: Reading["extra"] = {};
  for (const pair of others) if (isKept(pair, how)) extra[pair.name] = pair.text;
  const metric = metricValues(measurements);
  if (!before?.size) return { values, metric, extra };
  return { values, metric, raw: Object.fromEntries([...before].map(([name, was]) => [name, round(was, 4)])), extra };
}
