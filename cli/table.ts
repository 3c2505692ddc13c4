import { stripVTControlCharacters, styleText } from "node:util";

const colours: Readonly<Record<string, "green" | "red" | "yellow">> = {
  pass: "green",
  ok: "green",
  healthy: "green",
  fail: "red",
  unhealthy: "red",
  idle: "yellow",
  warn: "yellow",
};

/** Text from a device or a station must not be able to move the cursor or recolour the terminal. */
export function printable(text: string): string {
  return stripVTControlCharacters(text).replace(/\p{Cc}/gu, " ");
}

/** Aligned columns. On a terminal the heading is bold, and a cell that is a verdict has its colour. */
export function formatTable(heading: readonly string[], rows: readonly (readonly string[])[]): string {
  const lines = [heading, ...rows].map((row) => row.map(printable));
  const widths = heading.map((_, column) => lines.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0));
  return lines
    .map((row, index) =>
      row
        .map((cell, column) => {
          const style = index === 0 ? "bold" : Object.hasOwn(colours, cell) && colours[cell];
          return (style ? styleText(style, cell) : cell) + " ".repeat((widths[column] ?? 0) - cell.length);
        })
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}
