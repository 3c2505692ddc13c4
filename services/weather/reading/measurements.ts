import { credentialName, type Field, fields, protocolFields, type WindUnit } from "./fields.ts";
import { metricValues } from "./metric.ts";
import type { Reading } from "./schema.ts";
import { round } from "./units.ts";

/** A field as it was sent, with its name also in lower case. */
export interface Pair {
  readonly name: string;
  readonly key: string;
  readonly text: string;
}

export type Measurements = Pick<Reading, "values" | "metric" | "extra">;

/** `Number` alone would read "" as 0 and "0x10" as 16. */
const decimal = /^[+-]?(?:\d{1,9}(?:\.\d*)?|\.\d+)$/;
/** What consoles send for a sensor that they have lost: nothing, dashes, a word, or -9999 and its like. */
const sentinel = /^(?:[-.]*|n\/?a|nan|null|none|-9{3,5}(?:\.\d*)?)$/i;
/** A credential that a missing `&` has left inside another field. */
const strayCredential = /(?:password|passkey|mac)=/i;

function isKept({ name, text }: Pair, secrets: readonly string[]): boolean {
  if (name === "" || name === "__proto__" || sentinel.test(text)) return false;
  return !credentialName.test(name) && !strayCredential.test(text) && !secrets.includes(text);
}

/** Sorts fields into numbers that croft knows and text that it keeps. Nothing that equals one of `secrets` is kept. */
export function measure(pairs: readonly Pair[], windUnit: WindUnit, secrets: readonly string[] = []): Measurements {
  const best = new Map<string, { field: Field; pair: Pair; value: number }>();
  const others: Pair[] = [];

  for (const pair of pairs) {
    const field = fields.get(pair.key);
    if (field === undefined || !decimal.test(pair.text)) {
      if (!protocolFields.has(pair.key)) others.push(pair);
      continue;
    }
    const sent = Number(pair.text);
    // Nothing that a station measures is this low, so it is a sentinel, perhaps after the console's own conversion.
    if (sent <= -999) continue;
    const rival = best.get(field.name);
    if (rival !== undefined && rival.field.rank <= field.rank) {
      others.push(pair);
      continue;
    }
    if (rival !== undefined) others.push(rival.pair);
    best.set(field.name, { field, pair, value: field.convert?.(sent, windUnit) ?? sent });
  }

  const values: Reading["values"] = {};
  for (const { field, pair, value } of best.values()) {
    if (field.foreign) others.push(pair);
    else values[field.name] = field.convert ? round(value, field.name.endsWith("rainin") ? 3 : 2) : value + 0;
  }
  const extra: Reading["extra"] = {};
  for (const pair of others) if (isKept(pair, secrets)) extra[pair.name] = pair.text;
  return { values, metric: metricValues((name) => best.get(name)?.value), extra };
}
