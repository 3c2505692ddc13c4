import { isIPv4 } from "node:net";
import { expandInterface, interfaceKinds } from "../config/interface-names.ts";
import { describe } from "./help.ts";

/** What was typed, with abbreviations spelled out. */
export interface Input {
  /** Without a leading `no`. */
  readonly words: readonly string[];
  /** Those of the words that filled a parameter. */
  readonly values: readonly string[];
  readonly negated: boolean;
  /** It began with `default`, which for most lines means the same as `no`. */
  readonly restoresDefault: boolean;
}

export const incomplete = "% Incomplete command.\n";

/** `fit` is greater the more keywords matched, and the more of those were spelled out. */
export type Parse<Action> =
  | { readonly outcome: "match"; readonly action: Action; readonly input: Input; readonly fit: number }
  | { readonly outcome: "invalid"; readonly column: number }
  | { readonly outcome: "incomplete" | "ambiguous" };

export type Failure = Exclude<Parse<unknown>, { outcome: "match" }>;

interface Node<Action> {
  readonly next: Map<string, Node<Action>>;
  action?: Action;
}

type Walk<Action> =
  | {
      readonly outcome: "reached";
      readonly node: Node<Action>;
      readonly words: string[];
      readonly values: string[];
      readonly fit: number;
    }
  | { readonly outcome: "invalid"; readonly column: number }
  | { readonly outcome: "ambiguous" };

const isParameter = (token: string): boolean => /^[A-Z<]/.test(token);

/** Takes a group off the front of `symbols`, and gives every sequence of tokens that it allows. */
function expand(symbols: string[]): string[][] {
  const finished: string[][] = [];
  let sequences: string[][] = [[]];
  for (let symbol = symbols.shift(); symbol && symbol !== ")" && symbol !== "]"; symbol = symbols.shift()) {
    if (symbol === "|") {
      finished.push(...sequences);
      sequences = [[]];
      continue;
    }
    const choices = symbol === "(" || symbol === "[" ? expand(symbols) : [[symbol]];
    if (symbol === "[") choices.push([]);
    sequences = sequences.flatMap((sequence) => choices.map((choice) => [...sequence, ...choice]));
  }
  return [...finished, ...sequences];
}

export const expandPattern = (pattern: string): string[][] => expand(pattern.match(/[[\]()|]|[^[\]()|\s]+/g) ?? []);

/** Where several parameters could take a word, the narrowest has it. */
const breadth = (token: string): number => ["WORD", "LINE"].indexOf(token);

/** Reads a parameter from the front of `text`, and gives its value and how much it took. */
function readParameter(token: string, text: string): [value: string, length: number] | undefined {
  if (token === "LINE") return [text, text.length];
  if (token === "INTERFACE") {
    const typed = /^[a-z-]+ *\d\S*/i.exec(text)?.[0] ?? "";
    const name = expandInterface(typed.replace(/ +/, ""));
    return name ? [name, typed.length] : undefined;
  }
  const word = text.split(" ", 1)[0] ?? "";
  if (token === "WORD") return [word, word.length];
  if (token === "A.B.C.D") return isIPv4(word) ? [word, word.length] : undefined;
  const [least = 0, most = 0] = token.slice(1, -1).split("-").map(Number);
  const fits = /^\d+$/.test(word) && Number(word) >= least && Number(word) <= most;
  return fits ? [String(Number(word)), word.length] : undefined;
}

/**
 * The commands of one mode. A pattern holds keywords, which may be abbreviated, and the parameters
 * `WORD`, `LINE`, `INTERFACE`, `A.B.C.D` and `<1-99>`. `(a|b)` is a choice, and `[a|b]` an optional one.
 */
export class Grammar<Action> {
  readonly #root: Node<Action> = { next: new Map() };

  constructor(commands: Readonly<Record<string, Action>>) {
    for (const [pattern, action] of Object.entries(commands)) {
      for (const tokens of expandPattern(pattern)) {
        let node = this.#root;
        for (const token of tokens) {
          const child = node.next.get(token) ?? { next: new Map() };
          node.next.set(token, child);
          node = child;
        }
        node.action = action;
      }
    }
  }

  parse(line: string): Parse<Action> {
    const undone = line.replace(/^( *)default (?! *int)/i, "$1no      ");
    const walk = this.#walk(undone);
    if (walk.outcome !== "reached") return walk;
    if (walk.node.action === undefined) return { outcome: "incomplete" };
    const negated = walk.words[0] === "no";
    const words = walk.words.slice(negated ? 1 : 0);
    const input = { words, values: walk.values, negated, restoresDefault: undone !== line };
    return { outcome: "match", action: walk.node.action, input, fit: walk.fit };
  }

  /** The keywords that the last word of `line` could become. */
  completions(line: string): string[] {
    const start = line.lastIndexOf(" ") + 1;
    const walk = this.#walk(line.slice(0, start));
    return walk.outcome === "reached" ? keywordsOf(walk.node, line.slice(start)).sort() : [];
  }

  /** What `?` prints after `line`. */
  help(line: string): string | undefined {
    if (/\S$/.test(line)) return this.completions(line).join("  ") || undefined;
    const walk = this.#walk(line);
    if (walk.outcome !== "reached") return undefined;
    const tokens = [...walk.node.next.keys()]
      .flatMap((token) => (token === "INTERFACE" ? interfaceKinds : token))
      .sort();
    const width = Math.max(...tokens.map((token) => token.length));
    const lines = tokens.map((token) => `  ${token.padEnd(width)}  ${describe(token)}`.trimEnd());
    return [...lines, ...(walk.node.action === undefined ? [] : ["  <cr>"])].join("\n");
  }

  #walk(line: string): Walk<Action> {
    const words: string[] = [];
    const values: string[] = [];
    let node = this.#root;
    let fit = 0;
    for (let rest = line.trim(); rest !== ""; ) {
      const word = rest.split(" ", 1)[0] ?? "";
      const keywords = keywordsOf(node, word);
      const keyword = keywords.length === 1 ? keywords[0] : keywords.find((known) => known === word.toLowerCase());
      if (!keyword && keywords.length > 1) return { outcome: "ambiguous" };
      const tokens = keyword
        ? [keyword]
        : [...node.next.keys()].filter(isParameter).sort((one, other) => breadth(one) - breadth(other));
      const [step] = tokens.flatMap((token) => {
        const read = keyword ? ([keyword, word.length] as const) : readParameter(token, rest);
        const next = node.next.get(token);
        return read && next ? [{ next, value: read[0], length: read[1] }] : [];
      });
      if (!step)
        return { outcome: "invalid", column: line.trimEnd().length - rest.length + matchedLetters(node, word) };
      words.push(step.value);
      if (keyword) fit += keyword.length === word.length ? 3 : 2;
      else values.push(step.value);
      node = step.next;
      rest = rest.slice(step.length).trimStart();
    }
    return { outcome: "reached", node, words, values, fit };
  }
}

function keywordsOf(node: Node<unknown>, start: string): string[] {
  const typed = start.toLowerCase();
  return [...node.next.keys()].filter((token) => !isParameter(token) && token.startsWith(typed));
}

/** The marker points at the first letter that fits no keyword. */
function matchedLetters(node: Node<unknown>, word: string): number {
  let length = 0;
  while (length < word.length && keywordsOf(node, word.slice(0, length + 1)).length > 0) length += 1;
  return length;
}
