import { basename } from "node:path";
import type { Command } from "commander";
import { enrich } from "../../services/zip/enrich.ts";
import { tableName } from "../../services/zip/settings.ts";
import type { Table } from "../../services/zip/table.ts";
import { readTable } from "../../services/zip/table-file.ts";
import { addExamples } from "../conventions.ts";

/** `NAME=FILE`, or a file whose own name will do. */
function nameAndFile(text: string): [name: string, file: string] {
  const [, given, file = text] = /^([^=/\\]+)=(.+)$/.exec(text) ?? [];
  const name = given ?? basename(file).replace(/\..*/, "").toLowerCase().replace(/[ -]+/g, "_");
  const problem = tableName.safeParse(name).error?.issues[0]?.message;
  if (problem) throw new Error(`"${name}" cannot name a column. Use --table NAME=FILE, and ${problem}.`);
  return [name, file];
}

export function define(command: Command): void {
  command
    .argument("<loans>", "a Lending Club LoanStats file")
    .requiredOption(
      "--table <[name=]file>",
      'what "croft zip table" printed; repeat it for more columns',
      (text: string, earlier: string[] = []) => [...earlier, text],
    )
    .option("-o, --output <folder>", "where the enriched file and the plots go", "results")
    .action(async (loans: string, options: { table: string[]; output: string }) => {
      const tables = new Map<string, Table>();
      for (const [name, file] of options.table.map(nameAndFile)) {
        if (tables.has(name)) throw new Error(`Two tables are named "${name}". Rename one with --table NAME=FILE.`);
        tables.set(name, await readTable(file));
      }
      console.log(await enrich(loans, tables, options.output));
    });
  addExamples(command, "croft zip enrich --table unemployment.csv --table income=est15.csv LoanStats3a.csv");
}
