import { Figures } from "./read/figures.ts";
import { type Layout, plainName, type Row, type Sheet, withSheet } from "./read/sheet.ts";

/** The part of a county that lies in one ZIP code. */
export interface Pair {
  readonly county: string;
  readonly zip: string;
  /** The share of the county's homes. */
  readonly homes: number;
  /** The share of all its addresses, businesses among them. */
  readonly addresses: number;
}

const layout: Layout = {
  kind: "HUD's COUNTY_ZIP crosswalk",
  columns: { COUNTY: /^county$/, ZIP: /^zip(code)?$/, RES_RATIO: /^resratio$/ },
};

function largestTotal(pairs: readonly Pair[], key: "county" | "zip"): number {
  const groups = Map.groupBy(pairs, (pair) => pair[key]).values();
  return groups.reduce(
    (most, group) =>
      Math.max(
        most,
        group.reduce((sum, { homes }) => sum + homes, 0),
      ),
    0,
  );
}

async function readPairs(sheet: Sheet): Promise<Pair[]> {
  const [county = 0, zip = 0, homes = 0] = sheet.columns;
  const addresses = sheet.header.map(plainName).indexOf("totratio");
  const figures = await Figures.read(sheet, county, [homes]);
  const share = (row: Row, column: number): number => {
    const value = (figures.number(row, column) ?? -1) / (figures.text(row, column).endsWith("%") ? 100 : 1);
    return value >= 0 && value <= 1.001 ? value : figures.refuse(row, column, "a ratio from 0 to 1");
  };

  const pairs = new Map<string, Pair>();
  for (const row of figures.rows) {
    const pair = {
      county: figures.code(row, county, 5),
      zip: figures.code(row, zip, 5),
      homes: share(row, homes),
      addresses: addresses < 0 ? 1 : share(row, addresses),
    };
    const earlier = pairs.get(pair.county + pair.zip) ?? pair;
    if (earlier.homes !== pair.homes) figures.refuse(row, homes, `${earlier.homes}, as this pair has in a row above`);
    pairs.set(pair.county + pair.zip, pair);
  }
  const all = [...pairs.values()];
  // HUD's crosswalk for the other direction has the very same columns.
  if (largestTotal(all, "county") > 1.5 && largestTotal(all, "zip") < 1.1) {
    throw new Error("the ratios add up by ZIP, so this is HUD's ZIP_COUNTY file. Download COUNTY_ZIP instead.");
  }
  return all;
}

export function readCrosswalk(file: string): Promise<Pair[]> {
  return withSheet(file, [layout], readPairs);
}
