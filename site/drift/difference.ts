import type { Facts } from "../../stacks/parts/part.ts";

/** `expected` is null for what should not be there, and `actual` for what is missing. */
export interface Difference {
  readonly where: string;
  readonly expected: string | null;
  readonly actual: string | null;
}

export function differences(expected: Facts, actual: Facts): Difference[] {
  return Object.keys({ ...expected, ...actual })
    .filter((where) => expected[where] !== actual[where])
    .map((where) => ({ where, expected: expected[where] ?? null, actual: actual[where] ?? null }));
}

/** The same for values that may be secret: it says which differ, and not how. */
export function secretDifferences(expected: Facts, actual: Facts, words: readonly [string, string]): Difference[] {
  return differences(expected, actual).map((found) => ({
    where: found.where,
    expected: found.expected === null ? null : words[0],
    actual: found.actual === null ? null : words[1],
  }));
}

/** One fact for each member of a collection: `network croft-home-uplink`, `label croft.stack`. */
export function each(kind: string, members: Iterable<readonly [string, string]>): Facts {
  return Object.fromEntries([...members].map(([name, value]) => [`${kind} ${name}`, value]));
}
