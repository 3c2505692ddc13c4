import { type Command, Option } from "commander";
import { readCrosswalk } from "../../services/zip/crosswalk.ts";
import { type Method, methods } from "../../services/zip/settings.ts";
import { readSeries } from "../../services/zip/sources.ts";
import { buildTable, describeFilled } from "../../services/zip/table.ts";
import { formatTable } from "../../services/zip/table-file.ts";
import { addExamples } from "../conventions.ts";

interface Options {
  readonly crosswalk: string;
  readonly method: Method;
  readonly markFilled?: boolean;
}

export function define(command: Command): void {
  const method = new Option("--method <name>", "use every county and ZIP pair, or only each county's largest ZIP");
  command
    .argument("<file...>", "BLS, Census or Zillow files, all of one kind")
    .requiredOption("--crosswalk <file>", "HUD's COUNTY_ZIP file")
    .addOption(method.choices(methods).default("weighted"))
    .option("--mark-filled", "add a last column with the years in which a row holds the mean")
    .action(async (files: string[], options: Options) => {
      const crosswalk = await readCrosswalk(options.crosswalk);
      const table = buildTable(await readSeries(files), crosswalk, options.method);
      process.stdout.write(formatTable(table, options.markFilled ?? false));
      console.error(describeFilled(table, crosswalk));
    });
  addExamples(
    command,
    "croft zip table --crosswalk COUNTY_ZIP_062015.csv laucnty*.txt > unemployment.csv",
    "croft zip table --crosswalk COUNTY_ZIP_062015.csv --method dominant est15all.xls > income.csv",
  );
}
