import { NameHash, NameTable } from "./name-table.ts";
import type { Form, Line, Pattern, Rank, SkipReason } from "./rule.ts";

/** A rule that fits a name. */
export interface Match {
  /** The list, or the key of the settings, that has it. */
  readonly list: string;
  /** Counted from 1. The settings' rules have 0. */
  readonly line: number;
  readonly rule: string;
  readonly rank: Rank;
}

/** The largest published lists have under a million names, and some hundreds of patterns. */
const mostNames = 5_000_000;
const mostPatterns = 20_000;
/** A name's value in the table is its line's number, then one byte for its form. The syntax has fewer than 256. */
const formBits = 8;

/** The rules of one list. */
export class RuleSet {
  readonly label: string;
  readonly skipped: Partial<Record<SkipReason, number>> = {};
  /** The texts of the rules, in any list, that this one cancels with `$badfilter`. */
  readonly cancels = new Set<string>();
  readonly #table = new NameTable();
  readonly #forms: Form[] = [];
  readonly #patterns: { pattern: Pattern; line: number }[] = [];

  constructor(label: string) {
    this.label = label;
  }

  get size(): number {
    return this.#table.size + this.#patterns.length + this.cancels.size;
  }

  add(read: Line, line: number): void {
    if (read.kind === "names") {
      const value = (line << formBits) | this.#formNumber(read.form);
      for (const name of read.names) this.#table.add(name, value);
    } else if (read.kind === "pattern") this.#patterns.push({ pattern: read.pattern, line });
    else if (read.kind === "cancel") this.cancels.add(read.text);
    else this.skipped[read.reason] = (this.skipped[read.reason] ?? 0) + 1;

    if (this.#table.size > mostNames || this.#patterns.length + this.cancels.size > mostPatterns) {
      throw new Error(`it has over ${mostNames} names, or over ${mostPatterns} rules with wildcards or modifiers`);
    }
  }

  /** To be called after the last `add`. */
  async finish(): Promise<this> {
    await this.#table.index();
    return this;
  }

  /** The rule of highest rank that fits, if it outranks `best`; otherwise `best`. */
  match(name: string, type: number, best: Match | undefined, cancelled: ReadonlySet<string>): Match | undefined {
    let winner = best;
    const offer = (rule: string, rank: Rank, line: number): void => {
      if (cancelled.size === 0 || !cancelled.has(rule.toLowerCase())) winner = { list: this.label, line, rule, rank };
    };
    const hash = new NameHash();
    for (let end = name.length; end > 0; ) {
      const start = name.lastIndexOf(".", end - 2) + 1;
      this.#table.find(hash.add(name, start, end), (value) => {
        const { before, after, scope, rank } = this.#forms[value & 0xff] as Form;
        const covers = scope === "tree" || (scope === "name") === (start === 0);
        if (covers && rank > (winner?.rank ?? -1)) offer(before + name.slice(start) + after, rank, value >>> formBits);
      });
      end = start;
    }
    for (const { pattern, line } of this.#patterns) {
      if (pattern.rank > (winner?.rank ?? -1) && pattern.fits(name, type)) offer(pattern.text, pattern.rank, line);
    }
    return winner;
  }

  #formNumber(form: Form): number {
    const same = this.#forms.indexOf(form);
    if (same >= 0) return same;
    const alike = this.#forms.findIndex(({ before, after }) => before === form.before && after === form.after);
    return alike >= 0 ? alike : this.#forms.push(form) - 1;
  }
}
