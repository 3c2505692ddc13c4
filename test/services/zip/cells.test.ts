import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseOutcome, parsePrefix } from "../../../services/zip/loans.ts";
import { csvLine } from "../../../services/zip/output.ts";
import { markOf, parseCode, parseNumber } from "../../../services/zip/read/cells.ts";
import { parseYear } from "../../../services/zip/read/year.ts";

test("reads a number in any country's spelling, and never takes the wrong decimal mark as proved", () => {
  const locale = fc.constantFrom(["en-US", "."], ["de-DE", ","], ["fr-FR", ","], ["de-CH", "."], ["sv-SE", ","]);
  fc.assert(
    fc.property(fc.integer(), locale, fc.boolean(), (thousandths, [name, mark], useGrouping) => {
      const text = (thousandths / 1000).toLocaleString(name, { useGrouping });
      expect(parseNumber(text, mark)).toBe(thousandths / 1000);
      expect([mark, undefined]).toContain(markOf(text));
    }),
  );
});

test.each(["1,234", "1.234", "", "0x10", "Infinity", "1e999", "1.2.3", "12 ft"])("does not guess at %j", (text) => {
  expect(parseNumber(text, undefined)).toBeUndefined();
});

test("gives a code its leading zeros back", () => {
  fc.assert(
    fc.property(fc.nat(99_999), (number) => {
      const code = String(number).padStart(5, "0");
      for (const text of [code, `${number}`, `${number}.0`, `="${code}"`]) expect(parseCode(text, 5)).toBe(code);
    }),
  );
  expect(["123456", "1.5", "1.000", "-1"].map((text) => parseCode(text, 5))).toEqual(Array(4).fill(undefined));
});

test("finds the year of a month however it is spelt", () => {
  fc.assert(
    fc.property(fc.integer({ min: 2007, max: 2030 }), fc.integer({ min: 1, max: 12 }), (year, month) => {
      const date = new Date(Date.UTC(year, month - 1));
      const name = date.toLocaleString("en-US", { month: "short", timeZone: "UTC" });
      const short = String(year).slice(2);
      const spellings = [
        ...[`${name}-${year}`, `${name}-${short}`, `${year - 2000}-${name}`, `1-${name}-${short}`, `${month}/${year}`],
        ...[`${month}/1/${short}`, date.toISOString(), date.toISOString().slice(0, 7), `${+date / 864e5 + 25_569}`],
        ...["en-US", "en-GB", "de-DE", "ja-JP"].map((locale) => date.toLocaleDateString(locale, { timeZone: "UTC" })),
        date.toLocaleDateString("fr-FR", { month: "short", year: "2-digit", timeZone: "UTC" }),
      ];
      for (const text of spellings) expect(parseYear(text), text).toBe(year);
    }),
  );
});

test.each(["12/11/2019", "2019-12-11", "43810", "12/11", "soon", ""])("finds no year in %j", (text) => {
  expect(parseYear(text)).toBeUndefined();
});

test("reads prefixes and outcomes", () => {
  for (const zip of ["010xx", " 010XX", "10", "01002", "1002", "01002-1234"]) expect(parsePrefix(zip), zip).toBe("010");
  expect(parsePrefix("10xx")).toBeUndefined();
  expect(["FULLY PAID", "Default", "In Grace Period", "Late (16-30 days)", "Charged O"].map(parseOutcome)).toEqual([
    "paid",
    "default",
    "running",
    "running",
    "unknown",
  ]);
});

test("writes formulas as text, and numbers as they are", () => {
  expect(csvLine(["=1+1", "@SUM(A1)", "-2+3", "+cmd|x", "\t=1", "a;=1"])).toBe(
    `'=1+1,'@SUM(A1),'-2+3,'+cmd|x,"'\t=1","a;=1"\n`,
  );
  expect(csvLine(["-12.5", "+3", "-1e-7", "-4.5%", "-", "a-b"])).toBe("-12.5,+3,-1e-7,-4.5%,-,a-b\n");
});

test("any text comes back from a CSV parser with at most an apostrophe added", () => {
  const text = fc.string({ unit: fc.constantFrom(...'=+-@",;\t\r\n a1é') });
  fc.assert(
    fc.property(fc.array(text, { minLength: 2 }), (cells) => {
      const [read] = parse(csvLine(cells));
      expect(read.map((cell) => cell.replace(/^'/, ""))).toEqual(cells);
      expect(read.filter((cell) => /^\s*([=@]|[+-].*[a=@])/s.test(cell))).toEqual([]);
    }),
  );
});
