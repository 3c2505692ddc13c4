import { basename } from "node:path";
import { datedColumns, Figures } from "./read/figures.ts";
import { type Layout, type Sheet, withSheet } from "./read/sheet.ts";
import { parseYear } from "./read/year.ts";
import { mean } from "./statistics.ts";

/** One measure over places and years. */
export interface Series {
  readonly by: "county" | "zip";
  /** By year, then by FIPS or ZIP code. */
  readonly values: ReadonlyMap<number, ReadonlyMap<string, number>>;
}

type Observation = readonly [place: string, year: number, value: number | undefined];

interface Source extends Layout {
  readonly by: Series["by"];
  observe(sheet: Sheet, file: string): AsyncIterable<Observation>;
}

const bls: Source = {
  kind: "a BLS laucnty file",
  by: "county",
  columns: { "LAUS Code": /^laus(area)?code$/, Year: /^year$/, "Unemployment Rate": /^(unemploy(ment|ed))?rate$/ },
  async *observe(sheet): AsyncIterable<Observation> {
    const [code = 0, year = 0, rate = 0] = sheet.columns;
    const figures = await Figures.read(sheet, code, [rate]);
    for (const row of figures.rows) {
      const county = /^CN(\d{5})\d{8}$/i.exec(figures.text(row, code))?.[1];
      // A spreadsheet may have turned the date below the table into a bare number.
      if (county === undefined && !row.cells[rate]?.trim()) continue;
      const value = figures.number(row, rate);
      if (value !== undefined && (value < 0 || value > 100)) figures.refuse(row, rate, "a percentage");
      yield [county ?? figures.refuse(row, code, "CN and 13 digits"), figures.year(row, year), value];
    }
  },
};

function censusYear({ title, grid }: Sheet, file: string): number {
  const short = /est(\d\d)/i.exec(`${grid.sheetName} ${basename(file)}`)?.[1];
  const year = parseYear(/(\d{4})\s+Poverty/i.exec(title)?.[1] ?? `Jan-${short}`);
  if (year === undefined)
    throw new Error("no title gives the year. Name the file for it, as est15all.csv is for 2015.");
  return year;
}

const census: Source = {
  kind: "a Census SAIPE file",
  by: "county",
  columns: {
    "State FIPS Code": /^statefips(code)?$/,
    "County FIPS Code": /^countyfips(code)?$/,
    "Median Household Income": /^medianhouseholdincome$/,
  },
  async *observe(sheet, file): AsyncIterable<Observation> {
    const [state = 0, county = 0, income = 0] = sheet.columns;
    const year = censusYear(sheet, file);
    const figures = await Figures.read(sheet, state, [income]);
    for (const row of figures.rows) {
      const place = figures.code(row, state, 2) + figures.code(row, county, 3);
      if (place.endsWith("000")) continue; // A state's total, or the nation's.
      // Incomes are whole dollars, so 56,580 and 56.580 are both thousands.
      const value = figures.number(row, income, /\.\d{3}\b|,\d\d?\b/.test(figures.text(row, income)) ? "," : ".");
      yield [place, year, value];
    }
  },
};

/** A row for each place and a column for each year or month. A year's value is the mean of its months. */
async function* observeAcross(sheet: Sheet): AsyncIterable<Observation> {
  const [place = 0] = sheet.columns;
  const dated = datedColumns(sheet);
  if (dated.length === 0) throw new Error("no column is headed by a year or a month, such as 2015 or 2015-01.");
  const years = Map.groupBy(dated, ({ year }) => year);
  const figures = await Figures.read(
    sheet,
    place,
    dated.map(({ column }) => column),
  );
  for (const row of figures.rows) {
    const code = figures.code(row, place, 5);
    for (const [year, months] of years) {
      yield [code, year, mean(months.flatMap(({ column }) => figures.number(row, column) ?? []))];
    }
  }
}

const sources: readonly Source[] = [
  bls,
  census,
  { kind: "a Zillow file by ZIP code", by: "zip", columns: { RegionName: /^regionname$/ }, observe: observeAcross },
  {
    kind: "a county table",
    by: "county",
    columns: { fips: /^fips(code)?$/, "a column per year": /^(19|20)\d\d0?$/ },
    observe: observeAcross,
  },
];

/** Joins files of one kind, such as a BLS file for each year. */
export async function readSeries(files: readonly string[]): Promise<Series> {
  const values = new Map<number, Map<string, number>>();
  let first: Source | undefined;
  for (const file of files) {
    await withSheet(file, sources, async (sheet) => {
      first ??= sheet.layout;
      if (sheet.layout !== first) {
        throw new Error(`this is ${sheet.layout.kind}, and ${files[0]} is ${first.kind}. Make a table of each.`);
      }
      let count = 0;
      for await (const [place, year, value] of sheet.layout.observe(sheet, file)) {
        if (value === undefined) continue;
        const places = values.get(year) ?? new Map<string, number>();
        const earlier = places.get(place) ?? value;
        if (earlier !== value) {
          throw new Error(
            `${first.by} ${place} has both ${earlier} and ${value} for ${year}. Give one revision of a year.`,
          );
        }
        values.set(year, places.set(place, value));
        count++;
      }
      if (count === 0) throw new Error(`no ${first.by} has a value. Download the file again.`);
    });
  }
  return { by: first?.by ?? "county", values };
}
