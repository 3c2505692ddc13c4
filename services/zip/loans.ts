import { parseCode, quote } from "./read/cells.ts";
import { type Layout, plainName, type Row, type Sheet } from "./read/sheet.ts";
import { parseYear } from "./read/year.ts";

export const loanStats: Layout = {
  kind: "a Lending Club LoanStats file",
  columns: { zip_code: /^zipcode$/, issue_d: /^issued(ate)?$/, loan_status: /^loanstatus$/ },
};

export type Outcome = "default" | "paid" | "running" | "unknown";

export interface Loan {
  readonly prefix: string | undefined;
  readonly year: number | undefined;
  readonly outcome: Outcome;
}

export function parseOutcome(status: string): Outcome {
  const name = plainName(status).replace(/^doesnotmeetthecreditpolicystatus/, "");
  if (name === "fullypaid") return "paid";
  if (name === "chargedoff" || name === "default") return "default";
  return /^(current|issued|ingraceperiod|late(\d+days)?)$/.test(name) ? "running" : "unknown";
}

/** From `606xx`, or from a prefix or whole ZIP code that may have lost its leading zeros. */
export function parsePrefix(zip: string): string | undefined {
  const masked = /^(\d{3})(xx|\d\d-\d{4})$/i.exec(zip.normalize("NFKC").trim());
  return masked?.[1] ?? parseCode(zip, 3) ?? parseCode(zip, 5)?.slice(0, 3);
}

/** These columns repeat a few hundred values, so each is parsed once. */
function remembering<Value>(parse: (text: string) => Value): (text?: string) => Value {
  const known = new Map<string, Value>();
  return (text = "") => {
    if (known.size > 10_000) known.clear();
    if (!known.has(text)) known.set(text, parse(text));
    return known.get(text) as Value;
  };
}

/** Reads a row as a loan, or as nothing if it is one of the headings and totals that stand among the loans. */
export function loanReader({ columns }: Sheet): (row: Row) => Loan | undefined {
  const [zip = 0, issued = 0, status = 0] = columns;
  const [prefixOf, yearOf, outcomeOf] = [remembering(parsePrefix), remembering(parseYear), remembering(parseOutcome)];
  return ({ cells }) => {
    const loan = { prefix: prefixOf(cells[zip]), year: yearOf(cells[issued]), outcome: outcomeOf(cells[status]) };
    if (loan.prefix !== undefined || loan.outcome !== "unknown") return loan;
    const [first = "", ...others] = cells.filter((cell) => cell.trim() !== "");
    return /^total\b/i.test(first) || (others.length === 0 && Number.isNaN(Number(first))) ? undefined : loan;
  };
}

/** Counts the rows that share a fault, and remembers where it was first seen. */
export class Faults {
  readonly #seen = new Map<string, { count: number; example: string }>();

  add(fault: string, row: Row, column: number): void {
    const entry = this.#seen.get(fault);
    if (entry) entry.count++;
    else this.#seen.set(fault, { count: 1, example: `${quote(row.cells[column] ?? "")} in row ${row.number}` });
  }

  describe(): string[] {
    return Array.from(this.#seen, ([fault, { count, example }]) => {
      return `${count.toLocaleString("en-US")} with ${fault}, such as ${example}`;
    });
  }
}
