import { type DecimalMark, isMissing, markOf, parseCode, parseNumber, quote } from "./cells.ts";
import { moreRoom, mostCells, roomBytes } from "./room.ts";
import type { Row, Sheet } from "./sheet.ts";
import { parseYear } from "./year.ts";

/** About what V8 takes to hold a row: a pointer for each cell, and a string for each that is not one character. */
const heapBytes = ({ cells }: Row): number =>
  cells.reduce((sum, { length }) => sum + 12 + (length > 1 ? 20 + length : 0), 100);

/** A sheet of figures, read whole. A cell that is not what it should be stops the job, with its row and column. */
export class Figures {
  readonly rows: readonly Row[];
  readonly #header: readonly string[];
  readonly #mark: DecimalMark | undefined;

  /** `values` are the columns that hold figures. A row with none, and no code in column `key`, is a note. */
  static async read(sheet: Sheet, key: number, values: readonly number[]): Promise<Figures> {
    const rows: Row[] = [];
    let room = roomBytes();
    for await (const row of sheet.rows) {
      const [first = "", code = ""] = [row.cells[0]?.trim(), row.cells[key]?.trim()];
      const isNote = values.every((column) => isMissing(row.cells[column] ?? "")) && !/^(CN)?\d+$/.test(code);
      if (isNote || /^(#|(grand )?total\b)/i.test(first)) continue;
      if (rows.push(row) * sheet.header.length > mostCells) {
        throw new Error("there are more than 20 million cells. Leave out the years that you do not need.");
      }
      room -= heapBytes(row);
      if (room < 0)
        throw new Error(
          `there is no memory for row ${row.number}. Leave out the years that you do not need, ${moreRoom}.`,
        );
    }
    if (rows.length === 0) throw new Error("there are no rows of data below the header. Download the file again.");
    return new Figures(sheet, rows, values);
  }

  private constructor({ header, grid }: Sheet, rows: readonly Row[], values: readonly number[]) {
    this.rows = rows;
    this.#header = header;
    const cells = Iterator.from(rows).flatMap((row) => values.map((column) => row.cells[column] ?? ""));
    const hasGroups = (): boolean => rows.some((row) => values.some((column) => row.cells[column]?.includes(",")));
    // Where decimal commas are the custom, spreadsheets do not separate cells with commas.
    this.#mark = cells.map(markOf).find(Boolean) ?? ((grid.separator ?? ",") === "," && !hasGroups() ? "." : undefined);
  }

  text(row: Row, column: number): string {
    const text = row.cells[column];
    if (text !== undefined) return text.trim();
    throw new Error(
      `row ${row.number} ends before column ${quote(this.#header[column] ?? "")}. Is the file cut short?`,
    );
  }

  refuse(row: Row, column: number, expected: string): never {
    const where = `row ${row.number} has ${quote(this.text(row, column))} under ${quote(this.#header[column] ?? "")}`;
    throw new Error(`${where}. Expected ${expected}.`);
  }

  code(row: Row, column: number, digits: number): string {
    return parseCode(this.text(row, column), digits) ?? this.refuse(row, column, `a code of ${digits} digits`);
  }

  year(row: Row, column: number): number {
    return parseYear(this.text(row, column)) ?? this.refuse(row, column, "a year");
  }

  number(row: Row, column: number, mark: DecimalMark | undefined = this.#mark): number | undefined {
    const text = this.text(row, column);
    if (isMissing(text)) return undefined;
    const expected = "a number with no thousands separator and the same decimal mark as the others";
    return parseNumber(text, mark) ?? this.refuse(row, column, /\d[.,]\d/.test(text) ? expected : "a number");
  }
}

const monthName = /^(jan|ene|f[eé][bv]|m[aä]r|mrz|a[bpv]r|ma[iy]|ju[iln]|aug|aoû|ago|sep|o[ck]t|nov|d[eéi][cz])/i;

/** The columns that are headed by a year or a month. */
export function datedColumns({ header }: Sheet): { column: number; year: number }[] {
  return header.flatMap((name, column) => {
    if (!/^(\d|\p{L}+[ ./-]+(\d\d){1,2}$)/u.test(name.normalize("NFKC"))) return [];
    if (header.indexOf(name) < column) throw new Error(`two columns are headed ${quote(name)}. Remove one.`);
    // "Rank 2015" has a year too, and must not be averaged with that year's months.
    const words = name.match(/\p{L}{3,}/gu) ?? [];
    const year = words.every((word) => monthName.test(word)) ? parseYear(name) : undefined;
    if (year !== undefined) return [{ column, year }];
    throw new Error(`the year of column ${quote(name)} is not clear. Head it like 2015 or 2015-01, or remove it.`);
  });
}
