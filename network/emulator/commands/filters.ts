import { Grammar } from "./grammar.ts";

type Filter = (lines: readonly string[], matches: (line: string) => boolean) => readonly string[];

/** A matching line, with all that is indented under it. */
const section: Filter = (lines, matches) => {
  let keptDepth = Number.POSITIVE_INFINITY;
  return lines.filter((line) => {
    const depth = line.search(/\S|$/);
    if (depth > keptDepth) return true;
    keptDepth = matches(line) ? depth : Number.POSITIVE_INFINITY;
    return depth === keptDepth;
  });
};

/** What may follow `|` in a show command. */
export const filters = new Grammar<Filter>({
  "include LINE": (lines, matches) => lines.filter(matches),
  "exclude LINE": (lines, matches) => lines.filter((line) => !matches(line)),
  "begin LINE": (lines, matches) => (lines.some(matches) ? lines.slice(lines.findIndex(matches)) : []),
  "count LINE": (lines, matches) => [`Number of lines which match regexp = ${lines.filter(matches).length}`],
  "section LINE": section,
});

/** In IOS, `_` stands for a delimiter or either end of the line. */
export function compilePattern(pattern: string): RegExp | undefined {
  try {
    return new RegExp(pattern.replace(/\\.|\[[^\]]*\]|_/g, (part) => (part === "_" ? "(?:^|$|[ ,{}()_])" : part)));
  } catch {
    return undefined;
  }
}
