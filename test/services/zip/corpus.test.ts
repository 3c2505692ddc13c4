import { beforeAll, expect, test } from "vitest";
import { readCrosswalk } from "../../../services/zip/crosswalk.ts";
import { readSeries } from "../../../services/zip/sources.ts";
import { buildTable, dominantPairs } from "../../../services/zip/table.ts";
import { corpusPath, describeCorpus } from "../../support/corpus.ts";

/** Unemployment for 2007 to 2015, as it was published with the method in 2017. */
const published = {
  "009": [8.6625, 9.35, 12.2125, 11.8875, 11.45, 9.9375, 9.2625, 9.225, 8.325],
  "010": [4.8, 5.6, 7.85, 8.6, 7.7, 7.15, 7.45, 6.4, 5.6],
  "011": [4.8546, 5.8157, 9.089, 9.4514, 8.8045, 8.0227, 7.5131, 6.3701, 5.629],
};
const laucnty = ["07", "08", "09", "10", "11", "12", "13", "14", "15"].map((year) => `laucnty${year}.txt.gz`);
const series = (names) => readSeries(names.map((name) => corpusPath("zip", name)));

describeCorpus("the government's own files", () => {
  let crosswalk;
  beforeAll(async () => {
    crosswalk = await readCrosswalk(corpusPath("zip", "COUNTY_ZIP_062015.csv.gz"));
  });

  test("dominant maps the first three counties to 360, 365 and 360", () => {
    const first = dominantPairs(crosswalk).slice(0, 3);
    expect(first.map(({ county, zip }) => `${county} ${zip.slice(0, 3)}`)).toEqual([
      "01001 360",
      "01003 365",
      "01005 360",
    ]);
  });

  test.each([
    [0.05, ["laus_rates_2016_revisions.csv"]],
    [0.25, laucnty],
  ])("dominant gives the published rows within %d", async (tolerance, names) => {
    const table = buildTable(await series(names), crosswalk, "dominant");
    for (const [prefix, values] of Object.entries(published)) {
      for (const [index, value] of values.entries()) {
        const gap = Math.abs(table.get(2007 + index)!.get(prefix)!.value - value);
        expect(Number(gap.toFixed(4)), `${prefix} in ${2007 + index}`).toBeLessThanOrEqual(tolerance);
      }
    }
  });

  test.each([[laucnty], [["est15all.xls.gz"]]])("weighted has local values for 99% of the prefixes", async (names) => {
    const real = [...new Set<string>(crosswalk.map(({ zip }) => zip.slice(0, 3)))];
    const table = buildTable(await series(names), crosswalk, "weighted");
    expect(table.size).toBe(names.length);
    for (const cells of table.values()) {
      const local = real.filter((prefix) => !cells.get(prefix)!.filled);
      expect(local.length / real.length).toBeGreaterThanOrEqual(0.99);
      expect(local).toEqual(expect.arrayContaining(["900", "981"]));
    }
  });

  test.each([
    ["laucnty07.xlsx", 2007, "01001", 3.3],
    ["est15all.xls.gz", 2015, "01001", 56_580],
    ["laucnty05.LA.txt", 2005, "22001", 6.1],
    ["laucnty05.LA.txt", 2005, "22071", undefined],
  ])("%s gives %d in county %s as %s", async (name, year, county, value) => {
    expect((await series([name])).values.get(year)!.get(county)).toBe(value);
  });

  test("reads the crosswalk of 2018, with its BOM and lower-case header", async () => {
    const [first] = await readCrosswalk(corpusPath("zip", "COUNTY_ZIP_092018.head.csv"));
    expect(first).toMatchObject({ county: "01001", zip: "36701", homes: 0.00003566 });
  });
});
