import type { Pair } from "./crosswalk.ts";
import type { Method } from "./settings.ts";
import type { Series } from "./sources.ts";
import { mean } from "./statistics.ts";

export interface Cell {
  readonly value: number;
  /** The prefix has no data of its own for the year, so the value is the mean of those that do. */
  readonly filled: boolean;
}

/** By year, then by three-digit prefix. */
export type Table = ReadonlyMap<number, ReadonlyMap<string, Cell>>;

export const prefixes = Array.from({ length: 1000 }, (_, prefix) => String(prefix).padStart(3, "0"));

const zipPrefix = ({ zip }: { readonly zip: string }): string => zip.slice(0, 3);
const round = (value: number): number => Number(value.toFixed(4));

/** Each county's pair with the most homes. A tie goes to the lower ZIP, so that the order of rows does not matter. */
export function dominantPairs(crosswalk: readonly Pair[]): Pair[] {
  const counties = [...Map.groupBy(crosswalk, ({ county }) => county).values()];
  return counties.flatMap((pairs) => pairs.sort((a, b) => b.homes - a.homes || a.zip.localeCompare(b.zip)).slice(0, 1));
}

/** A place's say in the value of a prefix: by its homes, or by its addresses where the prefix has only offices. */
interface Share extends Omit<Pair, "county"> {
  readonly place: string;
}

function countyShares(series: Series, crosswalk: readonly Pair[], method: Method): Share[] {
  const years = [...series.values.values()];
  const equal = (place: string, zip: string): Share => ({ place, zip, homes: 1, addresses: 1 });
  if (series.by === "zip") return [...new Set(years.flatMap((year) => [...year.keys()]))].map((zip) => equal(zip, zip));
  if (method === "weighted") return crosswalk.map(({ county, ...pair }) => ({ place: county, ...pair }));
  return dominantPairs(crosswalk)
    .filter(({ county }) => years.every((year) => year.has(county)))
    .map(({ county, zip }) => equal(county, zip));
}

function average(shares: readonly Share[], values: ReadonlyMap<string, number>): number | undefined {
  for (const weight of ["homes", "addresses"] as const) {
    let [total, weights] = [0, 0];
    for (const share of shares) {
      const value = values.get(share.place);
      if (value === undefined) continue;
      total += value * share[weight];
      weights += share[weight];
    }
    if (weights > 0) return round(total / weights);
  }
  return undefined;
}

export function buildTable(series: Series, crosswalk: readonly Pair[], method: Method): Table {
  // Sorted, because a sum of floating-point numbers depends on its order.
  const sorted = countyShares(series, crosswalk, method).sort(
    (a, b) => Number(a.place + a.zip) - Number(b.place + b.zip),
  );
  const shares = Map.groupBy(sorted, zipPrefix);
  const table = new Map<number, Map<string, Cell>>();
  for (const [year, values] of [...series.values].sort(([a], [b]) => a - b)) {
    const local = prefixes.map((prefix) => average(shares.get(prefix) ?? [], values));
    const filler = mean(local.filter((value) => value !== undefined));
    if (filler === undefined) {
      const when = method === "dominant" ? "every year" : year;
      throw new Error(`No county of the crosswalk has a value for ${when}. Give files that cover the same counties.`);
    }
    const cell = (value: number | undefined): Cell => ({ value: value ?? round(filler), filled: value === undefined });
    table.set(year, new Map(prefixes.map((prefix, index) => [prefix, cell(local[index])])));
  }
  return table;
}

/** 000, 001, 002, 008 as "000-002 008". */
function runs(codes: readonly string[]): string {
  const follows = (index: number): boolean => Number(codes[index]) === Number(codes[index - 1]) + 1;
  const part = (code: string, index: number): string => {
    if (!follows(index)) return ` ${code}`;
    return follows(index + 1) ? "" : `-${code}`;
  };
  return codes.map(part).join("").trim();
}

/** Says which cells hold the mean. Years that have the same ones share a paragraph. */
export function describeFilled(table: Table, crosswalk: readonly Pair[]): string {
  const real = new Set(crosswalk.map(zipPrefix));
  const filledIn = (year: number): string[] => prefixes.filter((prefix) => table.get(year)?.get(prefix)?.filled);
  const alike = Map.groupBy(table.keys(), (year) => filledIn(year).join()).values();
  const paragraphs = alike.map((years) => {
    const filled = filledIn(years[0] ?? 0);
    const [inside, outside] = [filled.filter((code) => real.has(code)), filled.filter((code) => !real.has(code))];
    return [
      `${runs(years.map(String))}: ${real.size - inside.length} of the crosswalk's ${real.size} prefixes have local values.`,
      `  Filled with the year's mean: ${runs(inside) || "none of them"}`,
      `  Filled too, and not in the crosswalk: ${runs(outside) || "none"}`,
    ].join("\n");
  });
  return [...paragraphs].join("\n");
}
