import type { Warn } from "./bytes.ts";
import { quote } from "./cells.ts";
import { type Grid, readGrids, topRows } from "./grid.ts";

/** A kind of file, known by the columns that it must have. */
export interface Layout {
  readonly kind: string;
  /** Each column's usual name, and a pattern for its `plainName`. */
  readonly columns: Readonly<Record<string, RegExp>>;
}

export interface Row {
  /** As a spreadsheet numbers it. */
  readonly number: number;
  readonly cells: readonly string[];
}

export interface Sheet<L extends Layout = Layout> {
  readonly layout: L;
  readonly grid: Grid;
  /** All the text above the header. */
  readonly title: string;
  readonly header: readonly string[];
  /** Where the layout's columns are, in the layout's order. */
  readonly columns: readonly number[];
  /** The rows below the header, less blank ones and repeats of the header. */
  readonly rows: AsyncIterable<Row>;
}

interface Match<L> {
  readonly layout: L;
  readonly grid: Grid;
  readonly index: number;
  /** -1 for a column that is not there. */
  readonly columns: readonly number[];
}

export function plainName(text: string): string {
  return text
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[^\p{L}\d]/gu, "");
}

/** Each column's possible names, were row `index` the header. BLS spreads a name over as many as three rows. */
function namesAt(top: Grid["top"], index: number): string[][] {
  const rows = top.slice(Math.max(0, index - 2), index + 1);
  return Array.from({ length: Math.max(...rows.map((row) => row.length)) }, (_, column) => {
    const parts = rows.map((row) => plainName(row[column] ?? ""));
    return parts.map((_, from) => parts.slice(from).join(""));
  });
}

function findHeader<L extends Layout>(grids: readonly Grid[], layouts: readonly L[]): Match<L> {
  const matches = grids.flatMap((grid) =>
    grid.top.flatMap((_, index) => {
      const names = namesAt(grid.top, index);
      return layouts.map((layout) => {
        const find = (pattern: RegExp): number => names.findIndex((each) => each.some((name) => pattern.test(name)));
        return { layout, grid, index, columns: Object.values(layout.columns).map(find) };
      });
    }),
  );
  const whole = matches.filter(({ columns }) => !columns.includes(-1));
  const sheetNames = new Set(whole.map(({ grid }) => grid.sheetName));
  if (sheetNames.size > 1) {
    throw new Error(`the sheets ${[...sheetNames].join(" and ")} each hold a table. Save each as a file of its own.`);
  }
  if (whole[0]) return whole[0];

  const found = ({ columns }: Match<L>): number => columns.filter((column) => column >= 0).length / columns.length;
  const [nearest] = matches.sort(
    (a, b) => found(b) - found(a) || layouts.indexOf(a.layout) - layouts.indexOf(b.layout),
  );
  const describe = ({ kind, columns }: Layout): string => `${kind} (${Object.keys(columns).join(", ")})`;
  if (nearest && found(nearest) > 0.5) {
    const missing = Object.keys(nearest.layout.columns).filter((_, at) => nearest.columns[at] === -1);
    throw new Error(`there is no column ${missing.join(" or ")}. Expected ${describe(nearest.layout)}.`);
  }
  const expected = layouts.map(describe).join(", or ");
  throw new Error(`expected ${expected}, but none of the first ${topRows} rows has those columns.`);
}

function toSheet<L extends Layout>({ layout, grid, index, columns }: Match<L>): Sheet<L> {
  const cells = grid.top[index] ?? [];
  const width =
    Math.max(
      cells.findLastIndex((cell) => cell.trim() !== ""),
      ...columns,
    ) + 1;
  const header = Array.from({ length: width }, (_, column) => cells[column]?.trim() ?? "");

  async function* rows(): AsyncIterable<Row> {
    let number = index;
    for await (const cells of grid.rowsFrom(index)) {
      if (++number === index + 1 || cells.every((cell) => cell.trim() === "")) continue;
      if (columns.every((column) => cells[column]?.trim() === header[column])) continue;
      const extra = cells.length > width && cells.slice(width).find((cell) => cell.trim() !== "");
      if (extra) {
        const fix = "Name that column, or put quotes round the cell that holds a separator.";
        throw new Error(`row ${number} has ${quote(extra)} beyond the header's ${width} columns. ${fix}`);
      }
      // A workbook stores no empty cells, so a short row there is not one that was cut off.
      while (grid.sheetName !== undefined && cells.length < width) cells.push("");
      yield { number, cells };
    }
  }
  return { layout, grid, title: grid.top.slice(0, index).join("\n"), header, columns, rows: rows() };
}

const unclosedQuote = "a quotation is not closed, or a row is longer than 1 MiB. Mend it, or download the file again.";
const damagedGzip = "the gzip data is cut short or damaged. Download the file again.";
const causes: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file.",
  EISDIR: "this is a folder. Name the files in it.",
  Z_BUF_ERROR: damagedGzip,
  Z_DATA_ERROR: damagedGzip,
  CSV_QUOTE_NOT_CLOSED: unclosedQuote,
  CSV_MAX_RECORD_SIZE: unclosedQuote,
};

/** Finds which of `layouts` a file has, and gives it to `read`. Any error comes out with the file's name. */
export async function withSheet<L extends Layout, Result>(
  file: string,
  layouts: readonly L[],
  read: (sheet: Sheet<L>) => Promise<Result>,
  warn: Warn = () => {},
): Promise<Result> {
  try {
    const grids = await readGrids(file, (message) => warn(`${file}: ${message}`));
    return await read(toSheet(findHeader(grids, layouts)));
  } catch (cause) {
    const { code = "", path = file, message } = cause as NodeJS.ErrnoException;
    throw path === file ? new Error(`${file}: ${causes[code] ?? message}`, { cause }) : cause;
  }
}
