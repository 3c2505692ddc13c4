/** A cell's text for a message: short, and with nothing that a terminal would obey. */
export function quote(text: string): string {
  return `"${text.trim().slice(0, 40).replace(/\p{C}/gu, " ")}"`;
}

/** A ZIP, prefix or FIPS code, with the zeros that a spreadsheet drops. `="01001"` and `'01001` are ways to keep them. */
export function parseCode(text: string, digits: number): string | undefined {
  const code = /^(?:="|')?(\d+)(?:[.,]0{1,2})?"?$/.exec(text.normalize("NFKC").trim())?.[1];
  return code !== undefined && code.length <= digits ? code.padStart(digits, "0") : undefined;
}

export function isMissing(text: string): boolean {
  return /^(|[.–—-]+|#?n[./]?a\.?|\(na\)|nan|null)$/i.test(text.trim());
}

export type DecimalMark = "." | ",";

const spellings: Readonly<Record<DecimalMark, RegExp>> = {
  ".": /^[+-]?(?=\.?\d)(\d*|[1-9]\d{0,2}([, '’]\d{3})+)(\.\d+)?(e[+-]?\d+)?$/i,
  ",": /^[+-]?(?=,?\d)(\d*|[1-9]\d{0,2}([. '’]\d{3})+)(,\d+)?(e[+-]?\d+)?$/i,
};

/** Without a mark, a number that could be read in two ways, such as 1,234, is not read. */
export function parseNumber(text: string, mark: DecimalMark | undefined): number | undefined {
  if (mark === undefined) {
    const value = parseNumber(text, ".");
    return value === parseNumber(text, ",") ? value : undefined;
  }
  const bare = text.normalize("NFKC").replace("−", "-").replace(/[$%]/, "").trim();
  if (!spellings[mark].test(bare)) return undefined;
  const value = Number(bare.replace(mark === "." ? /[, '’]/g : /[. '’]/g, "").replace(",", "."));
  return Math.abs(value) < 1e15 ? value : undefined;
}

/** The mark that this number proves its file to use, if it proves one. */
export function markOf(text: string): DecimalMark | undefined {
  const [point, comma] = [parseNumber(text, "."), parseNumber(text, ",")];
  if ((point === undefined) === (comma === undefined)) return undefined;
  return point === undefined ? "," : ".";
}
