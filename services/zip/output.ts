import { randomUUID } from "node:crypto";
import { mkdir, rename, rm, writeFile } from "node:fs/promises";
import { dirname } from "node:path";

const startsFormula = /^\s*[=+\-@＝＋－＠]/;
const signedNumber = /^\s*(-|[+-]\$?[\d.,]*\d(e[+-]?\d+)?%?)\s*$/i;

/** Borrowers wrote some of this text. An apostrophe keeps a spreadsheet from running it, and numbers stay numbers. */
function csvCell(cell: string): string {
  const text = startsFormula.test(cell) && !signedNumber.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvLine(cells: readonly string[]): string {
  return `${cells.map(csvCell).join(",")}\n`;
}

/** Writes beside `file` and renames, so that a failure leaves the earlier result whole. */
export async function writeResult(file: string, content: string | AsyncIterable<string>): Promise<void> {
  const partial = `${file}.${randomUUID().slice(0, 8)}.partial`;
  await mkdir(dirname(file), { recursive: true }).catch((cause: Error) => {
    const message = `${dirname(file)} cannot be the output folder (${cause.message}). Choose another.`;
    throw Object.assign(new Error(message, { cause }), { path: file });
  });
  try {
    await writeFile(partial, content, { flush: true });
    await rename(partial, file);
  } finally {
    await rm(partial, { force: true });
  }
}
