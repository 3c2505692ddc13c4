import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { readCrosswalk } from "../../../services/zip/crosswalk.ts";
import { readSeries } from "../../../services/zip/sources.ts";
import { buildTable, describeFilled } from "../../../services/zip/table.ts";
import { formatTable, readTable } from "../../../services/zip/table-file.ts";
import { fixture, scratchFiles, textOf } from "./files.ts";

const { saved, workbook } = scratchFiles();
const crosswalk = await readCrosswalk(fixture("crosswalk.csv"));
const tableOf = async (file, method: any = "weighted") => buildTable(await readSeries([file]), crosswalk, method);
const rows = (table, ...prefixes) => prefixes.map((prefix) => formatTable(table, true).split("\n")[prefix + 1]);

test("weighted averages by share of homes, and by addresses where a prefix has no homes", async () => {
  const table = await tableOf(fixture("counties.csv"));
  expect(rows(table, 10, 205, 606, 777)).toEqual([
    "010,4.5,4,",
    "205,8.5,6.25,",
    "606,7.5,7.8438,",
    "777,7.25,6.086,2011 2012",
  ]);
});

test("dominant gives a county to its largest ZIP, and drops one that lacks a year", async () => {
  const table = await tableOf(fixture("counties.csv"), "dominant");
  expect(rows(table, 10, 606, 900)).toEqual(["010,4.5,4,", "606,8.5,6.25,", "900,6.5,5.125,2011 2012"]);
  expect(describeFilled(table, crosswalk).split("\n")).toEqual([
    "2011-2012: 2 of the crosswalk's 4 prefixes have local values.",
    "  Filled with the year's mean: 205 900",
    "  Filled too, and not in the crosswalk: 000-009 011-204 206-605 607-899 901-999",
  ]);
});

test.each([
  ["laucnty11.txt", ["010,4.5,", "606,7.5,"]],
  ["est11all.csv", ["010,40000,", "606,55000,"]],
  ["zillow.csv", ["010,2,3.125,", "606,5.5,5.5,"]],
])("reads %s", async (name, expected) => {
  expect(rows(await tableOf(fixture(name)), 10, 606)).toEqual(expected);
});

test.each(['"$&"', "$&,,"])("reads BLS text whose lines a spreadsheet has saved as %s", async (form) => {
  const file = saved(textOf("laucnty11.txt").replace(/.+/g, form));
  expect(await readSeries([file])).toEqual(await readSeries([fixture("laucnty11.txt")]));
});

test("reads a BLS workbook whose header takes three rows, behind a sheet of notes", async () => {
  const laucnty11 = [
    ["", "State", "County"],
    ["LAUS", "FIPS", "FIPS", "", "", "Unemployment Rate"],
    ["Code", "Code", "Code", "Year", "", "(%)"],
    ["CN0100100000000", "01", "001", "2011", "", 4.5],
    ["CN0100300000000", 1, 3, 2011, "", { t: "n", v: 0.085, z: "0.0%" }],
    ["SOURCE:  BLS, LAUS"],
    [41_019],
  ];
  const file = workbook({ notes: [["Read me"]], laucnty11 });
  expect(await readSeries([file])).toEqual(await readSeries([fixture("laucnty11.txt")]));
});

test("reads a binary Census workbook, with its year in the sheet's name and its incomes as text", async () => {
  const est11ALL = [
    ["State FIPS", "County FIPS", "Median Household Income"],
    [1, 1, "$40,000"],
    [1, 3, "60.000"],
  ];
  expect(await readSeries([workbook({ est11ALL }, "biff8")])).toEqual(await readSeries([fixture("est11all.csv")]));
});

describe.each(
  Object.entries({
    gzip: (text) => gzipSync(text),
    "a BOM and CRLF": (text) => `\uFEFF${text.replaceAll("\n", "\r\n")}`,
    "CR alone": (text) => text.replaceAll("\n", "\r"),
    "UTF-16 and tabs": (text) => Buffer.from(`\uFEFF${text.replaceAll(",", "\t")}`, "utf16le"),
    "big-endian UTF-16 with no BOM": (text) => Buffer.from(text, "utf16le").swap16(),
    "semicolons and decimal commas": (text) => `sep=;\n${text.replaceAll(",", ";").replaceAll(".", ",")}`,
    "no leading zeros": (text) => text.replace(/(^|,)0+(?=\d)/gm, "$1"),
    "months by name": (text) => text.replace("2011-11,2011-12,2012-01", "Nov-11,11-Dec,1/1/2012"),
    "a title and lower case": (text) => `Saved, again\n,,\n${text.toLowerCase()}`,
  }),
)("saved again with %s", (_, save) => {
  test("the crosswalk, sources and table read the same", async () => {
    expect(await readCrosswalk(saved(save(textOf("crosswalk.csv"))))).toEqual(crosswalk);
    for (const name of ["counties.csv", "zillow.csv"]) {
      expect(await readSeries([saved(save(textOf(name)))])).toEqual(await readSeries([fixture(name)]));
    }
    const table = await tableOf(fixture("counties.csv"));
    expect(await readTable(saved(save(formatTable(table, true))))).toEqual(table);
  });
});

test.each(
  [
    ["", /saved.csv: the file is empty/],
    [textOf("LoanStats.csv"), /expected a BLS laucnty file \(LAUS Code, Year, Unemployment Rate\), or a Census/],
    [textOf("laucnty11.txt").replace("Rate", "Size"), /no column Unemployment Rate. Expected a BLS/],
    [textOf("laucnty11.txt").replace(/ +8\.5.*/s, ""), /row 8 ends before column "Rate"/],
    [textOf("est11all.csv").replace("2011 ", ""), /no title gives the year/],
    [textOf("zillow.csv").replace("01002", "Texas"), /row 2 has "Texas" under "RegionName"/],
    [textOf("zillow.csv").replace("2011-11", "11/11/2019"), /year of column "11\/11\/2019" is not clear/],
    ["fips,2011,Rank 2011\n1001,4,1\n", /year of column "Rank 2011" is not clear/],
    ["fips,2011,2011\n1001,4,5\n", /two columns are headed "2011"/],
    ["fips,2011\n", /no rows of data/],
    ["fips,2011\n1001,#REF!\n", /row 2 has "#REF!" under "2011". Expected a number/],
    ["fips;2011\n1001;1.234\n", /"1.234".*no thousands separator/],
    ["fips,2011\n1001,4,5\n", /row 2 has "5" beyond the header's 2 columns/],
    ["fips,2011\n1001,4\n01001,5\n", /county 01001 has both 4 and 5 for 2011/],
    ["fips,2011\n99999,4\n", /No county of the crosswalk has a value for 2011/],
    ['fips,2011\n1001,"4\n', /a quotation is not closed/],
    [gzipSync(textOf("counties.csv")).subarray(0, 30), /gzip data is cut short/],
    ["x".repeat(2 << 20), /longer than 1 MiB/],
  ].map(([content, message]) => ({ content, message })),
)("refuses a source: $message", async ({ content, message }) => {
  await expect(tableOf(saved(content))).rejects.toThrow(message as RegExp);
});

test("refuses to mix measures, or to choose between sheets", async () => {
  await expect(readSeries([fixture("laucnty11.txt"), fixture("est11all.csv")])).rejects.toThrow(/Make a table of each/);
  const sheet = [
    ["fips", 2011],
    [1001, 4],
  ];
  await expect(readSeries([workbook({ old: sheet, new: sheet })])).rejects.toThrow(/old and new each hold a table/);
});

test("refuses HUD's crosswalk for the other direction", async () => {
  const file = saved("ZIP,COUNTY,RES_RATIO\n36003,01001,1\n36006,01001,0.8\n36006,01021,0.2\n");
  await expect(readCrosswalk(file)).rejects.toThrow(/Download COUNTY_ZIP instead/);
});
