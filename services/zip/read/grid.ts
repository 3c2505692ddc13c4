import { pipeline } from "node:stream";
import { type Options, parse } from "csv-parse";
import { parse as parseWhole } from "csv-parse/sync";
import { type Chunks, longestRow, peek, readBytes, skip, toUtf8, type Warn } from "./bytes.ts";
import { refuseLargeWorkbook } from "./workbook-size.ts";

/** One way to see a file as rows of cells: a sheet of a workbook, or text cut at one separator. */
export interface Grid {
  readonly sheetName?: string;
  readonly separator?: string;
  /** The first rows, in which to look for a header. */
  readonly top: readonly (readonly string[])[];
  /** Can be called once, on one grid of a file. */
  rowsFrom(index: number): AsyncIterable<string[]> | Iterable<string[]>;
}

export const topRows = 30;

const csv: Options = {
  record_delimiter: ["\r\n", "\n", "\r"],
  relax_column_count: true,
  relax_quotes: true,
  max_record_size: longestRow,
};

function delimited(head: Buffer, text: Chunks, separator: string): Grid {
  const top: string[][] = [];
  const starts = [0];
  parseWhole(head, {
    ...csv,
    delimiter: separator,
    to: topRows,
    // The head may end inside a quotation, and most separators are the wrong one.
    skip_records_with_error: true,
    on_record: (cells, { bytes }) => {
      top.push(cells);
      starts.push(bytes);
      return cells;
    },
  });
  return {
    separator,
    top,
    rowsFrom(index): AsyncIterable<string[]> {
      const ltrim = top[index]?.slice(1).every((cell) => cell.startsWith(" ")) ?? false;
      // Titles are cut off first: csv-parse builds an Error for each row that is not as wide as its first.
      return pipeline(skip(starts[index] ?? 0, text), parse({ ...csv, delimiter: separator, ltrim }), () => {});
    },
  };
}

/** Columns lined up with spaces, as BLS prints them. A spreadsheet may quote each line, or pad it with commas. */
function aligned(head: Buffer, text: Chunks): Grid {
  const cut = (line: string): string[] => line.replace(/^[\s"]+|"?[,;]{0,20}$/g, "").split(/\s{2,}|\t/);
  const lines = (bytes: Buffer): string[] => bytes.toString().split(/\r\n|\r|\n/);
  return {
    top: lines(head).slice(0, topRows).map(cut),
    async *rowsFrom(index): AsyncIterable<string[]> {
      for (const line of lines(await gather(text)).slice(index)) yield cut(line);
    },
  };
}

/** For the formats that cannot be read as a stream. */
async function gather(chunks: Chunks): Promise<Buffer> {
  const all: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > 64 << 20) throw new Error("only CSV can be larger than 64 MiB. Save it as CSV.");
    all.push(chunk);
  }
  return Buffer.concat(all);
}

export async function readGrids(file: string, warn: Warn): Promise<Grid[]> {
  const [start, bytes] = await peek(await readBytes(file));
  if (start.length === 0) throw new Error("the file is empty. Download or export it again.");
  if (["504b0304", "d0cf11e0"].includes(start.toString("hex", 0, 4))) {
    const workbook = await gather(bytes);
    refuseLargeWorkbook(workbook);
    // Loaded late: it is large, and most runs read only text.
    const { readWorkbook } = await import("./workbook.ts");
    return readWorkbook(workbook).map(({ sheetName, rows }) => ({
      sheetName,
      top: rows.slice(0, topRows),
      rowsFrom: (index) => rows.slice(index),
    }));
  }
  const [head, text] = await peek(toUtf8(start, bytes, warn));
  return [...[",", ";", "\t", "|"].map((separator) => delimited(head, text, separator)), aligned(head, text)];
}
