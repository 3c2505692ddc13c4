import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { utils, write } from "@e965/xlsx";
import { afterAll } from "vitest";

const root = mkdtempSync(join(tmpdir(), "croft-zip-"));
afterAll(() => rmSync(root, { recursive: true }));

export const fixture = (name) => join(import.meta.dirname, "fixtures", name);
export const textOf = (name) => readFileSync(fixture(name), "utf8");
export const newFolder = () => mkdtempSync(join(root, "case-"));

export function saved(content, name = "saved.csv") {
  const file = join(newFolder(), name);
  writeFileSync(file, content);
  return file;
}

export function workbook(sheets, bookType: "xlsx" | "biff8" = "xlsx") {
  const book = utils.book_new();
  for (const [name, rows] of Object.entries<any>(sheets)) utils.book_append_sheet(book, utils.aoa_to_sheet(rows), name);
  return saved(write(book, { type: "buffer", bookType }), "workbook");
}
