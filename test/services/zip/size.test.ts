import { readFileSync } from "node:fs";
import { CFB } from "@e965/xlsx";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { refuseLargeWorkbook, unpackedBytes } from "../../../services/zip/read/workbook-size.ts";
import { readSeries } from "../../../services/zip/sources.ts";
import { scratchFiles } from "./files.ts";
import { hugeWorkbook } from "./huge-workbook.ts";

const { saved, workbook } = scratchFiles();

const counties = [
  ["fips", 2011],
  [1001, 4],
];

test("refuses a workbook of twenty million cells by its size, before any of it is parsed", async () => {
  await expect(readSeries([saved(hugeWorkbook(), "big.xlsx")])).rejects.toThrow(
    /big.xlsx: this workbook holds 289 MiB unpacked, and the limit is 256 MiB. Save it as CSV/,
  );
});

test.each(["xlsx", "biff8"] as const)("refuses a %s workbook that the memory would not hold", (type) => {
  const bytes = readFileSync(workbook({ counties }, type));
  expect(() => refuseLargeWorkbook(bytes, 10_000_000)).not.toThrow();
  expect(() => refuseLargeWorkbook(bytes, 10_000)).toThrow(/there is memory for .*"memoryMb"/);
});

test("refuses a small workbook whose rows each reach the last column", async () => {
  const wide = Array.from({ length: 1300 }, () => '<row><c r="XFD#"><v>1</v></c></row>');
  const xml = wide.map((row, index) => row.replace("<row>", `<row r="${index + 1}">`).replace("#", `${index + 1}`));
  const archive = CFB.read(readFileSync(workbook({ counties })), { type: "buffer" });
  const sheet = Buffer.from(`<worksheet><sheetData>${xml.join("")}</sheetData></worksheet>`);
  CFB.utils.cfb_add(archive, "/xl/worksheets/sheet1.xml", sheet);
  const file = saved(CFB.write(archive, { fileType: "zip", type: "buffer" }));
  await expect(readSeries([file])).rejects.toThrow(/spans more than 20 million cells/);
});

test("refuses a CSV file at the row where it would outgrow its container", async () => {
  using _limit = vi.spyOn(process, "constrainedMemory").mockReturnValue(2 ** 20);
  const rows = (count) => saved(`fips,2011\n${"01001,4.25\n".repeat(count)}`);
  await expect(readSeries([rows(1000)])).resolves.toBeDefined();
  await expect(readSeries([rows(5000)])).rejects.toThrow(/there is no memory for row \d+/);
});

test("adds up an archive's entries, and survives any damage to it", () => {
  const sound = readFileSync(workbook({ counties }));
  const entries = CFB.read(sound, { type: "buffer" }).FileIndex.filter(({ name }) => /\.(xml|rels)$/.test(name));
  expect(unpackedBytes(sound)).toBe(entries.reduce((sum, { content }) => sum + content.length, 0));
  fc.assert(
    fc.property(fc.nat(900), fc.nat(255), fc.nat(30), (back, byte, cut) => {
      const damaged = Buffer.from(sound.subarray(0, sound.length - cut));
      damaged[damaged.length - 1 - back] = byte;
      expect(unpackedBytes(damaged)).toBeGreaterThanOrEqual(0);
    }),
  );
});
