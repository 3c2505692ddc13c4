import { join, resolve } from "node:path";
import { readCrosswalk } from "./crosswalk.ts";
import { enrich } from "./enrich.ts";
import { writeResult } from "./output.ts";
import type { ZipSettings } from "./settings.ts";
import { readSeries } from "./sources.ts";
import { buildTable, describeFilled, type Table } from "./table.ts";
import { formatTable } from "./table-file.ts";

/** Makes every table, enriches the loans if there are any, and returns a summary. */
export async function runJob(settings: ZipSettings): Promise<string> {
  const { method, loans, output } = settings;
  const outputFile = (name: string): string => join(output, `${name}.csv`);
  const inputs = [settings.crosswalk, loans ?? [], ...Object.values(settings.tables)]
    .flat()
    .map((file) => resolve(file));
  const atRisk = Object.keys(settings.tables).find((name) => inputs.includes(resolve(outputFile(name))));
  if (atRisk)
    throw new Error(`The table "${atRisk}" would overwrite ${outputFile(atRisk)}. Choose another output folder.`);

  const crosswalk = await readCrosswalk(settings.crosswalk);
  const tables = new Map<string, Table>();
  for (const [name, files] of Object.entries(settings.tables)) {
    tables.set(name, buildTable(await readSeries(files), crosswalk, method));
  }
  // Loans go first: it is the last input that can be refused, and until then the earlier results stay as they were.
  const enriched = loans === undefined ? [] : [await enrich(loans, tables, output)];
  for (const [name, table] of tables) await writeResult(outputFile(name), formatTable(table, true));
  const made = Array.from(tables, ([name, table]) => `Wrote ${outputFile(name)}.\n${describeFilled(table, crosswalk)}`);
  return [...made, ...enriched].join("\n\n");
}
