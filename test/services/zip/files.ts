import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { utils, write } from "@e965/xlsx";
import { afterAll } from "vitest";
import { scratch } from "../../support/scratch.ts";

export const fixture = (name) => join(import.meta.dirname, "fixtures", name);
export const textOf = (name) => readFileSync(fixture(name), "utf8");

/** Ways to write files that go once the calling file's tests have ended. */
export function scratchFiles() {
  const root = scratch();
  afterAll(root[Symbol.dispose]);
  const newFolder = () => mkdtempSync(join(root.folder, "case-"));

  function saved(content, name = "saved.csv") {
    const file = join(newFolder(), name);
    writeFileSync(file, content);
    return file;
  }

  function workbook(sheets, bookType: "xlsx" | "biff8" = "xlsx") {
    const book = utils.book_new();
    for (const [name, rows] of Object.entries<any>(sheets))
      utils.book_append_sheet(book, utils.aoa_to_sheet(rows), name);
    return saved(write(book, { type: "buffer", bookType }), "workbook");
  }

  return { newFolder, saved, workbook };
}
