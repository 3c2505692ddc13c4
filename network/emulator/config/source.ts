// From the text that a person saved or wrote to the lines that a switch would print.
import { expandInterface } from "./interface-names.ts";

const maxConfigBytes = 8 * 1024 * 1024;

const giveOutput = "Give the output of `show running-config`.";
const header = /^\s*(Current configuration ?:|Using \d+ out of)/i;
const opening = /^(hostname|interface|version) \S/;
const onlyInInterface = /^(no )?(ip address|switchport|shutdown(?! vlan)|ip pim (passive|\S+-mode))( |$)/;
// biome-ignore lint/suspicious/noControlCharactersInRegex: what UTF-16 and a terminal leave behind
const undecoded = /\0|\x08|\x1b\[|^ ?--More--/;

export interface Source {
  /** Up to `end`, and without it. A banner is one entry, however many lines it has. */
  readonly lines: readonly string[];
  /** The size that the header states. */
  readonly declaredBytes: number | undefined;
}

export function readSource(text: string): Source {
  if (text.length > maxConfigBytes) throw new Error("The configuration is over 8 MiB, the emulator's limit.");
  const all = text.replace(/^\uFEFF/, "").split(/\r*\n|\r/);
  const top = all.slice(0, 50).findIndex((line) => header.test(line));
  const { lines, ended } = joinBanners(dedent(all.slice(top + 1)));
  if (lines.some((line) => !/^(banner| +description) /.test(line) && undecoded.test(line))) {
    throw new Error("The configuration holds a terminal's codes, or is UTF-16. Give it as plain text.");
  }
  if (!lines.some((line) => opening.test(line))) {
    throw new Error(`The configuration has no hostname, interface or version line. ${giveOutput}`);
  }
  // A few lines written by hand need no `end`, but a switch always prints one.
  if (!ended && (top >= 0 || lines.some((line) => /^version \d/.test(line)))) {
    throw new Error("The configuration is cut off: it has no `end`. Save it again after `terminal length 0`.");
  }
  const stray = lines.find((line) => onlyInInterface.test(line));
  if (stray) {
    throw new Error(
      `"${stray.trim()}" is under no interface: its indentation, or the top of the text, is lost. ${giveOutput}`,
    );
  }
  const declared = /: (\d+) bytes/i.exec(all[top] ?? "")?.[1];
  return { lines: dropInnerBlanks(lines).map(respell), declaredBytes: declared ? Number(declared) : undefined };
}

/** Text that was quoted in YAML, Markdown or a template literal is indented as a whole. */
function dedent(lines: readonly string[]): string[] {
  const margin = /^\s*/.exec(lines.find((line) => opening.test(line.trimStart())) ?? "")?.[0] ?? "";
  const atMargin = lines.some((line) => opening.test(line));
  return lines.map((line) => (!atMargin && line.startsWith(margin) ? line.slice(margin.length) : line));
}

/** A banner's or a macro's text is no configuration, whatever it looks like. */
function joinBanners(all: readonly string[]): { lines: string[]; ended: boolean } {
  const lines: string[] = [];
  for (let start = 0; start < all.length; start++) {
    const line = all[start] ?? "";
    if (line.trimEnd() === "end") return { lines, ended: true };
    const [, delimiter, rest = ""] =
      /^banner \S+ (\^C|\S)(.*)/.exec(line) ?? (/^macro name /.test(line) ? ["", "@"] : []);
    let end = start;
    if (delimiter !== undefined && !rest.includes(delimiter)) {
      do end++;
      while (all[end]?.includes(delimiter) === false);
    }
    if (end === all.length) throw new Error(`The configuration is cut off: "${line}" is never closed. ${giveOutput}`);
    lines.push(all.slice(start, end + 1).join("\n"));
    start = end;
  }
  return { lines, ended: false };
}

/** An empty line would end the section that it stands in. */
function dropInnerBlanks(lines: readonly string[]): string[] {
  let inside = false;
  const kept = lines.toReversed().filter((line) => {
    if (line.trim() === "") return !inside;
    inside = /^\s/.test(line);
    return true;
  });
  return kept.reverse();
}

/** The one tab that IOS prints is before a certificate's `quit`. */
function respell(line: string): string {
  const name = expandInterface(/^interface (.+)/.exec(line)?.[1]?.trim() ?? "");
  if (name) return `interface ${name}`;
  return line.trim() === "quit" ? line : line.replace(/^\t+/, (tabs) => " ".repeat(tabs.length));
}
