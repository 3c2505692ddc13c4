import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { $ } from "zx";
import { enrich } from "../../../services/zip/enrich.ts";
import { runJob } from "../../../services/zip/job.ts";
import { readTable } from "../../../services/zip/table-file.ts";
import { checkout, croft } from "../../support/croft.ts";
import { fixture, scratchFiles, textOf } from "./files.ts";

const { newFolder, saved, workbook } = scratchFiles();
const loans = textOf("LoanStats.csv");
const tables = new Map([
  ["rate", await readTable(saved("zip3,2011,2012\n010,4.5,4\n606,7.5,7.8438\n900,8.5,6.25\n777,7.25,6.086"))],
]);
const read = (folder, name = "loans-enriched.csv") => readFileSync(join(folder, name), "utf8");

const enriched = `id,loan_amnt,emp_title,issue_d,loan_status,zip_code,balance,rate
1,5000,Café owner,Dec-2011,Fully Paid,010xx,-12.5,4.5
2,2500,'=1+1,Dec-2011,Charged Off,900xx,0,8.5
3,2400,"Cook, ""head""",Jan-2012,Current,606xx,10.25,7.8438
4,9000,Driver,Nov-2011,Fully Paid,606xx,0,7.5
5,3000,Nurse,Mar-2009,Fully Paid,606xx,0,
6,3500,Clerk,Dec-2011,Late (31-120 days),,0,
7,7000,Welder,Oct-2011,Does not meet the credit policy. Status:Charged Off,606xx,0,7.5
8,1000,Baker,Feb-2012,Default,777xx,0,6.086
`;

test("the two commands make a table, keep every loan, and plot those that have ended", async () => {
  const table = await croft([
    "zip",
    "table",
    "--crosswalk",
    fixture("crosswalk.csv"),
    "--mark-filled",
    fixture("counties.csv"),
  ]);
  expect(table.stderr).toContain("4 of the crosswalk's 4 prefixes have local values");
  const folder = newFolder();
  const run = await croft([
    "zip",
    "enrich",
    "--table",
    saved(table.stdout, "Rate.csv"),
    "-o",
    folder,
    fixture("LoanStats.csv"),
  ]);
  expect(run.stdout).toBe(`8 loans: 3 defaulted, 3 paid, 2 still running and not plotted.
  Headings and totals left out: 3
rate: 6 matched (1 to a cell filled with the mean), 2 unmatched and kept.
  1 with a year that the table lacks, such as "Mar-2009" in row 7
  1 with a zip_code that cannot be read, such as "" in row 8
  Median 7.5 for defaults and 6 for paid loans; AUC 0.750.
Wrote loans-enriched.csv, rate.svg in ${folder}.
`);
  expect(read(folder)).toBe(enriched);
  expect(read(folder, "rate.svg")).toMatch(/AUC 0\.750.*Default.*n = 3, median 7\.5.*Paid.*n = 2, median 6</s);
});

test("reads Windows-1252, and says that it did", async () => {
  const folder = newFolder();
  const file = saved(Buffer.from(loans.replace("Driver", "Driver\x92s mate"), "latin1"));
  expect(await enrich(file, tables, folder)).toContain("read as Windows-1252");
  expect(read(folder)).toBe(enriched.replace("Driver", "Driver’s mate"));
});

test.each(["utf8", "utf16le"] as const)("keeps %s text whole across the stream's chunks", async (encoding) => {
  const [folder, row] = [newFolder(), `010xx,Dec-11,Fully Paid,"${"€😀".repeat(30)}\nx"`];
  const text = `\uFEFFzip_code,issue_d,loan_status,desc\n${`${row}\n`.repeat(2000)}`;
  await enrich(saved(Buffer.from(text, encoding)), tables, folder);
  expect(read(folder)).toBe(`zip_code,issue_d,loan_status,desc,rate\n${`${row},4.5\n`.repeat(2000)}`);
});

test("gets the year back from a workbook that took Dec-11 for a day in 2019", async () => {
  const folder = newFolder();
  const rows = [
    ["zip_code", "issue_d", "loan_status"],
    ["010xx", { t: "n", v: 43_810, z: "d-mmm" }, "Default"],
  ];
  await enrich(workbook({ rows }), tables, folder);
  expect(read(folder)).toContain("010xx,11-Dec,Default,4.5");
});

test("keeps and counts a loan that is cut short", async () => {
  const folder = newFolder();
  const summary = await enrich(saved(`${loans}9,100,Cook,Dec-2011,Charged O`), tables, folder);
  expect(summary).toContain('1 with a loan_status that is not known, such as "Charged O" in row 18');
  expect(read(folder)).toBe(`${enriched}9,100,Cook,Dec-2011,Charged O,,,\n`);
});

test.each([
  [/saved.csv: there is no column zip_code. Expected a Lending Club/, loans.replace("zip_code", "area")],
  [/saved.csv: a quotation is not closed/, `${loans}"9","100`],
  [/already a column "rate"/, enriched],
  [/no loans below the header/, "zip_code,issue_d,loan_status\n"],
])("leaves the earlier result alone when it fails with %s", async (message, content) => {
  const folder = newFolder();
  writeFileSync(join(folder, "loans-enriched.csv"), "earlier");
  await expect(enrich(saved(content), tables, folder)).rejects.toThrow(message);
  expect([readdirSync(folder), read(folder)]).toEqual([["loans-enriched.csv"], "earlier"]);
});

test("the job does not write a table over its source", async () => {
  const source = saved(textOf("counties.csv"), "rate.csv");
  const settings = { crosswalk: fixture("crosswalk.csv"), tables: { rate: [source] }, output: join(source, "..") };
  await expect(runJob({ ...settings, method: "weighted" })).rejects.toThrow(/would overwrite/);
});

test("the container's program runs as one file, and exits 1 on bad input", async () => {
  const [outfile, output] = [join(newFolder(), "main.mjs"), join(newFolder(), "data")];
  await build({
    entryPoints: [`${checkout}services/zip/main.ts`],
    bundle: true,
    platform: "node",
    format: "esm",
    outfile,
  });
  const run = (tables) => {
    const settings = { crosswalk: fixture("crosswalk.csv"), tables, loans: fixture("LoanStats.csv"), output };
    return $({ nothrow: true, quiet: true })`${process.execPath} ${outfile} ${saved(JSON.stringify(settings))}`;
  };
  const counties = [
    ["fips", 2011, 2012],
    [1001, 4.5, 4],
    [1003, 8.5, 6.25],
    [2005, "", 10],
  ];
  const [good, bad] = await Promise.all([run({ rate: [workbook({ counties })] }), run({ rate: ["lost.txt"] })]);
  expect([good.exitCode, good.stderr]).toEqual([0, ""]);
  expect(readdirSync(output)).toEqual(["loans-enriched.csv", "rate.csv", "rate.svg"]);
  expect(read(output)).toBe(enriched);
  expect([bad.exitCode, bad.stderr]).toEqual([1, "zip: lost.txt: there is no such file.\n"]);
});
