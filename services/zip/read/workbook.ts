import { type CellObject, read, SSF, type WorkBook } from "@e965/xlsx";
import { mostCells } from "./room.ts";

function cellText(cell: CellObject | undefined, date1904: boolean): string {
  if (cell?.t === "e") return cell.w ?? "#VALUE!";
  if (typeof cell?.v !== "number") return String(cell?.v ?? "");
  const format = String(cell.z ?? "");
  // Where "Dec-11" was taken for a day of the year of saving, the format shows no year, and what it shows is right.
  if (SSF.is_date(format)) return SSF.format(/y/i.test(format) ? "yyyy-mm-dd" : "d-mmm", cell.v, { date1904 });
  return format.endsWith("%") ? `${Number((cell.v * 100).toPrecision(15))}%` : String(cell.v);
}

function open(bytes: Buffer): WorkBook {
  try {
    return read(bytes, { dense: true, cellNF: true, cellFormula: false, cellHTML: false });
  } catch (cause) {
    const reason = cause instanceof TypeError ? "it is cut short or damaged" : (cause as Error).message;
    const fix = "Unpack it if it is a ZIP archive; otherwise download it again.";
    throw new Error(`this is not a workbook that can be read (${reason}). ${fix}`, { cause });
  }
}

/** Each sheet of an xlsx or xls file, as text that a CSV file could hold. */
export function readWorkbook(bytes: Buffer): { sheetName: string; rows: string[][] }[] {
  const book = open(bytes);
  const date1904 = book.Workbook?.WBProps?.date1904 ?? false;
  let spanned = 0;
  return book.SheetNames.map((sheetName) => {
    const cells: (CellObject[] | undefined)[] = book.Sheets[sheetName]?.["!data"] ?? [];
    // A small file can span a great many cells, with one value far to the right in each row.
    spanned = cells.reduce((sum, row) => sum + (row?.length ?? 0), spanned);
    if (spanned > mostCells)
      throw new Error("the workbook spans more than 20 million cells. Delete the columns that you do not need.");
    return { sheetName, rows: Array.from(cells, (row) => Array.from(row ?? [], (cell) => cellText(cell, date1904))) };
  });
}
