import { csvLine } from "./output.ts";
import { datedColumns, Figures } from "./read/figures.ts";
import { type Layout, plainName, withSheet } from "./read/sheet.ts";
import { type Cell, prefixes, type Table } from "./table.ts";

/** With `markFilled`, a last column lists the years in which the row holds the mean. */
export function formatTable(table: Table, markFilled: boolean): string {
  const years = [...table.keys()];
  const rows = prefixes.map((prefix) => {
    const cells = years.map((year) => table.get(year)?.get(prefix));
    const filled = years.filter((_, index) => cells[index]?.filled).join(" ");
    return [prefix, ...cells.map((cell) => String(cell?.value ?? "")), ...(markFilled ? [filled] : [])];
  });
  return [["zip3", ...years.map(String), ...(markFilled ? ["filled"] : [])], ...rows].map(csvLine).join("");
}

const layout: Layout = {
  kind: 'a table from "croft zip table"',
  columns: { zip3: /^zip3$/, "a column per year": /^(19|20)\d\d0?$/ },
};

export function readTable(file: string): Promise<Table> {
  return withSheet(file, [layout], async (sheet) => {
    const [zip3 = 0] = sheet.columns;
    const marks = sheet.header.map(plainName).indexOf("filled");
    const dated = datedColumns(sheet);
    const figures = await Figures.read(
      sheet,
      zip3,
      dated.map(({ column }) => column),
    );
    const table = new Map<number, Map<string, Cell>>();
    for (const { column, year } of dated) {
      if (table.has(year)) throw new Error(`there are two columns for ${year}. Remove one.`);
      const cells = new Map<string, Cell>();
      for (const row of figures.rows) {
        const [prefix, value] = [figures.code(row, zip3, 3), figures.number(row, column)];
        if (value === undefined) continue;
        if ((cells.get(prefix)?.value ?? value) !== value) figures.refuse(row, zip3, "each prefix once");
        cells.set(prefix, { value, filled: row.cells[marks]?.includes(String(year)) ?? false });
      }
      table.set(year, cells);
    }
    return table;
  });
}
