/** A line of configuration text, with the lines that are indented below it. A banner or a macro is one line. */
export interface Outline {
  readonly text: string;
  readonly below: Outline[];
}

/** Far deeper than IOS nests anything. */
const deepest = 16;
const banner = /^(banner [a-z-]+) +(\^C|\S)(.*)$/;
const freeText = /^(?:description|(?:access-list \d+ |\d+ )?remark|snmp-server (?:location|contact)) /;
export const interfaceHeading = /^interface [A-Z][A-Za-z-]+\d/;

export const singleSpaced = (text: string): string => text.replace(/\s{2,}|[\t\u00a0]/g, " ");

export interface Reading {
  /** A `!` at the margin is kept, as it tells where a stanza ends. */
  readonly outline: Outline[];
  /** The lines after `end`. Undefined if there is no `end`. */
  readonly rest: string[] | undefined;
  /** The first line of a banner or macro that never closes. */
  readonly unclosed?: string;
}

/** Nests lines by their indentation, which is counted from that of the first. */
export function readOutline(lines: readonly string[]): Reading {
  const margin = lines.find((line) => line.trim() !== "")?.search(/\S/) ?? 0;
  const outline: Outline[] = [];
  const open: { indent: number; below: Outline[] }[] = [];
  for (let at = 0; at < lines.length; at++) {
    const raw = lines[at] ?? "";
    let text = raw.trim();
    let indent = Math.max(margin, raw.search(/\S/));
    if (text === "" || (text.startsWith("!") && indent > margin)) continue;
    if (text === "end" && indent === margin) return { outline, rest: lines.slice(at + 1) };
    // StackWise Virtual prints the interface that follows one of its ports a column too far in.
    if (indent > margin && interfaceHeading.test(text) && outline.at(-1)?.below.some(isStackwise)) indent = margin;

    const block = indent === margin ? readBlock(lines, at, margin) : undefined;
    if (block === "unclosed") return { outline, rest: undefined, unclosed: text };
    if (block !== undefined) [text, at] = block;
    else if (text.startsWith("!")) text = "!";
    else if (!freeText.test(text)) text = singleSpaced(text);

    if (text === "!") {
      outline.push({ text, below: [] });
      continue;
    }
    while ((open.at(-1)?.indent ?? -1) >= indent) open.pop();
    if (open.length === deepest) throw new Error(`The configuration is nested more than ${deepest} deep.`);
    const below: Outline[] = [];
    (open.at(-1)?.below ?? outline).push({ text, below });
    open.push({ indent, below });
  }
  return { outline, rest: undefined };
}

const isStackwise = ({ text }: Outline): boolean => text.startsWith("stackwise-virtual ");

/** A banner or a macro can hold any text, even "end" or "interface Vlan2". Gives it whole, and its last line's index. */
function readBlock(lines: readonly string[], first: number, margin: number): [string, number] | "unclosed" | undefined {
  const opening = lines[first]?.trim() ?? "";
  const isMacro = opening.startsWith("macro name ");
  const [, heading, delimiter = "@", start = opening] = (opening.startsWith("banner ") && banner.exec(opening)) || [];
  if (heading === undefined && !isMacro) return undefined;
  const body: string[] = [];
  for (let at = first; at < lines.length; at++) {
    const raw = lines[at] ?? "";
    const text = at === first ? start : raw.slice(Math.min(margin, Math.max(0, raw.search(/\S/)))).trimEnd();
    const end = isMacro ? (text.endsWith("@") ? text.length - 1 : -1) : text.indexOf(delimiter);
    body.push(end < 0 ? text : text.slice(0, end));
    if (end >= 0) return [isMacro ? `${body.join("\n")}@` : `${heading} ^C${body.join("\n")}^C`, at];
  }
  return "unclosed";
}

/** The lines of a text. A startup configuration has the byte 0x03 where a running one prints `^C`. */
export const splitLines = (text: string, limit?: number): string[] =>
  text.replaceAll("\x03", "^C").split(/\r\n?|\n/, limit);

/** An outline as text again. */
export function outlineLines(outline: readonly Outline[], indent = ""): string[] {
  return outline.flatMap(({ text, below }) => [indent + text, ...outlineLines(below, `${indent} `)]);
}
