import { join } from "node:path";
import { type Comparison, drawBoxPlot, figure } from "./box-plot.ts";
import { Faults, type Loan, loanReader, loanStats, type Outcome } from "./loans.ts";
import { csvLine, writeResult } from "./output.ts";
import { plainName, type Row, type Sheet, withSheet } from "./read/sheet.ts";
import { auc, boxStatistics, type Tally } from "./statistics.ts";
import type { Table } from "./table.ts";

/** No table can have this name, for the hyphen. */
export const enrichedFile = "loans-enriched.csv";

/** One added column, and what has been seen of it so far. */
class Column {
  readonly name: string;
  readonly #table: Table;
  readonly #tallies: Partial<Record<Outcome, Tally>> & Record<"default" | "paid", Tally> = {
    default: new Map(),
    paid: new Map(),
  };
  readonly #faults = new Faults();
  #matched = 0;
  #filled = 0;

  constructor(name: string, table: Table) {
    this.name = name;
    this.#table = table;
  }

  lookUp({ prefix, year, outcome }: Loan, row: Row, [zip = 0, issued = 0]: Sheet["columns"]): string {
    if (prefix === undefined) return this.#miss("a zip_code that cannot be read", row, zip);
    if (year === undefined) return this.#miss("an issue_d whose year is not clear", row, issued);
    if (!this.#table.has(year)) return this.#miss("a year that the table lacks", row, issued);
    const cell = this.#table.get(year)?.get(prefix);
    if (cell === undefined) return this.#miss("a prefix that the table lacks", row, zip);
    this.#matched++;
    if (cell.filled) this.#filled++;
    const tally = this.#tallies[outcome];
    tally?.set(cell.value, (tally.get(cell.value) ?? 0) + 1);
    return String(cell.value);
  }

  #miss(fault: string, row: Row, column: number): string {
    this.#faults.add(fault, row, column);
    return "";
  }

  compare(): Comparison {
    const { default: defaulted, paid } = this.#tallies;
    return {
      name: this.name,
      defaulted: boxStatistics(defaulted),
      paid: boxStatistics(paid),
      auc: auc(defaulted, paid),
    };
  }

  describe(loans: number): string[] {
    const { defaulted, paid, auc } = this.compare();
    const filled = this.#filled > 0 ? ` (${figure(this.#filled)} to a cell filled with the mean)` : "";
    const [ofDefaults, ofPaid] = [defaulted, paid].map((box) => (box ? figure(box.quartiles[1]) : "none"));
    return [
      `${this.name}: ${figure(this.#matched)} matched${filled}, ${figure(loans - this.#matched)} unmatched and kept.`,
      ...this.#faults.describe().map((line) => `  ${line}`),
      `  Median ${ofDefaults} for defaults and ${ofPaid} for paid loans; AUC ${auc?.toFixed(3) ?? "needs both"}.`,
    ];
  }
}

/** Streams a LoanStats file into `folder` with a column for each table, draws the plots, and returns a summary. */
export async function enrich(file: string, tables: ReadonlyMap<string, Table>, folder: string): Promise<string> {
  const columns = Array.from(tables, ([name, table]) => new Column(name, table));
  const counts = { loans: 0, default: 0, paid: 0, running: 0, unknown: 0, notes: 0 };
  const faults = new Faults();
  const warnings: string[] = [];

  async function* lines(sheet: Sheet): AsyncIterable<string> {
    const { header } = sheet;
    const taken = columns.find(({ name }) => header.map(plainName).includes(plainName(name)));
    if (taken) throw new Error(`there is already a column "${taken.name}". Give that table another name.`);
    const readLoan = loanReader(sheet);
    let batch = csvLine([...header, ...tables.keys()]);
    for await (const row of sheet.rows) {
      const loan = readLoan(row);
      if (loan === undefined) {
        counts.notes++;
        continue;
      }
      counts.loans++;
      counts[loan.outcome]++;
      if (loan.outcome === "unknown") faults.add("a loan_status that is not known", row, sheet.columns[2] ?? 0);
      if (row.cells.length < header.length) faults.add("fewer cells than the header", row, 0);
      const cells = header.map((_, index) => row.cells[index] ?? "");
      for (const column of columns) cells.push(column.lookUp(loan, row, sheet.columns));
      batch += csvLine(cells);
      if (batch.length < 16_384) continue;
      yield batch;
      batch = "";
    }
    if (counts.loans === 0) throw new Error("there are no loans below the header. Download the file again.");
    yield batch;
  }

  const write = (sheet: Sheet): Promise<void> => writeResult(join(folder, enrichedFile), lines(sheet));
  await withSheet(file, [loanStats], write, (warning) => warnings.push(warning));
  for (const column of columns) await writeResult(join(folder, `${column.name}.svg`), drawBoxPlot(column.compare()));

  const outcomes = `${figure(counts.default)} defaulted, ${figure(counts.paid)} paid, ${figure(counts.running)} still running`;
  return [
    ...warnings,
    `${figure(counts.loans)} loans: ${outcomes} and not plotted.`,
    ...faults.describe().map((line) => `  ${line}`),
    ...(counts.notes > 0 ? [`  Headings and totals left out: ${figure(counts.notes)}`] : []),
    ...columns.flatMap((column) => column.describe(counts.loans)),
    `Wrote ${[enrichedFile, ...columns.map(({ name }) => `${name}.svg`)].join(", ")} in ${folder}.`,
  ].join("\n");
}
