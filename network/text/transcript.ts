// biome-ignore-all lint/suspicious/noControlCharactersInRegex: terminals speak in control characters

/** One command in a saved session, with what the switch printed for it. */
export interface Exchange {
  /** The name in the prompt. */
  readonly host: string;
  /** As it was typed. Empty for text that no prompt precedes. */
  readonly command: string;
  readonly output: string;
  /** Where the output begins in the file, counted from 1. */
  readonly line: number;
  /** A prompt follows, so the switch had finished. */
  readonly closed: boolean;
  /** The output stops at `--More--`, so the rest of it was never shown. */
  readonly stoppedAtPager: boolean;
}

/** Colours, cursor movement and window titles, raw or as `cat -v` spells them. */
const escapes = /(?:\x1b|\^\[)(?:\[[\d;?]{0,32}[@-~]|\][^\x07\x1b\n]{0,256}(?:\x07|\x1b\\)|[()][\dA-B]|[=>])/g;
/** IOS wipes its pager with backspaces around eight spaces. A log that drops the backspaces keeps the spaces. */
const wipedPager = /(?: --More-- ?|--More--(?: (?=\x08|\^H| {8}))?)(?:(\x08|\^H){1,80} {1,80}\1{1,80}| {8})?/gi;
const loggerLine = /^(?:=~=~=~.* log .*=~=~=~=?|Script (?:started|done) on .*|```\w*)$/gim;
const loggerStamp = /^\[(?:\d{4}-\d\d-\d\d |\w{3} \w{3} [ \d]\d )?\d\d:\d\d:\d\d(?:\.\d+)?(?: \d{4})?\] ?/gm;
const syslog = /^(?:\d+: )?(?:[*.]?(?:\w{3} +\d|\d)[\w:.+/ -]{2,64}: )?%[A-Z][\w-]{0,40}-[0-7]-\w+:.*/gm;
/** What `exec prompt timestamp` puts before each listing. */
const timestamp = /^Load for five secs: .*\n(?:Time source is|No time source).*$/gm;
const prompt = /^ {0,8}([a-z\d][\w.:/@()-]{0,62}?)(?:\(config[\w-]*\))?[#>] *(.*)$/gim;

/** The text as it stood on the screen, line for line, less the pager. */
export function cleanTerminal(text: string): string {
  const plain = text
    .replace(escapes, "")
    .replace(wipedPager, "")
    .replace(loggerStamp, "")
    .replace(/[\x07\f\u200b]/g, "")
    .replaceAll("\u00a0", " ");
  return plain.includes("\b") ? plain.split("\n").map(applyBackspaces).join("\n") : plain;
}

export function withoutTimestamp(output: string): string {
  return /^\s*Load for five secs: /.test(output) ? output.replace(timestamp, "").trimStart() : output;
}

function applyBackspaces(line: string): string {
  if (!line.includes("\b")) return line;
  const screen: string[] = [];
  let cursor = 0;
  for (const character of line) {
    if (character === "\b") cursor = Math.max(0, cursor - 1);
    else screen[cursor++] = character;
  }
  return screen.join("").trimEnd();
}

/** Splits a saved session at its prompts. Blank lines replace what a logger, Markdown, syslog or time stamps added. */
export function splitTranscript(text: string): Exchange[] {
  const screen = cleanTerminal(text.replaceAll("\r\n", "\n"))
    .replace(loggerLine, "")
    .replace(syslog, "")
    .replace(timestamp, "\n");
  const paged = /--More--/i.test(text) ? text.split("\n") : [];
  const exchanges: Exchange[] = [];
  let open = { host: "", command: "", line: 1 };
  let start = 0;
  for (const next of [...promptMatches(screen), undefined]) {
    const shown = screen.slice(start, next?.index);
    const printed = shown.trimEnd();
    const endLine = open.line + countNewlines(shown);
    const lastPrinted = endLine - countNewlines(shown.slice(printed.length));
    // Quitting the pager leaves it on the line of the next prompt.
    const stoppedAtPager = paged.slice(lastPrinted, endLine).some((line) => /--More--/i.test(line));
    const output = next ? shown.slice(0, -1) : shown;
    if (open.command !== "" || printed !== "") exchanges.push({ ...open, output, closed: !!next, stoppedAtPager });
    if (next === undefined) break;
    open = { host: next[1] ?? "", command: next[2]?.trim() ?? "", line: endLine + 1 };
    start = next.index + next[0].length + 1;
  }
  return exchanges;
}

function countNewlines(text: string): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
}

/** A banner can hold `Room#12`, so a name counts only if it ran `show`, or is the bare prompt that ends the file. */
function promptMatches(screen: string): RegExpExecArray[] {
  const candidates = /[#>]/.test(screen) ? [...screen.matchAll(prompt)] : [];
  const end = screen.trimEnd().length;
  const proves = ({ 0: whole, 2: typed = "", index }: RegExpExecArray): boolean =>
    /^(?:do +)?(?:(?:sh|sho|show|more|term|terminal) |wr(?:i|it|ite)? +t)/i.test(typed) ||
    (index + whole.length >= end && /^(?:exit|logout|quit)?$/i.test(typed.trim()));
  const hosts = new Set(candidates.filter(proves).map(([, host]) => host));
  return candidates.filter(([, host]) => hosts.has(host));
}

/** The words typed after `command`, which IOS lets people abbreviate. Undefined if `typed` is another command. */
export function typedArguments(typed: string, command: string): string[] | undefined {
  const words = typed.replace(/^do +/i, "").replaceAll("|", " | ").trim().split(/\s+/);
  const wanted = command.split(" ");
  const same = wanted.every((word, at) => words[at] && word.startsWith(words[at].toLowerCase()));
  return same ? words.slice(wanted.length) : undefined;
}

/**
 * What the last run of `command` printed. Where the file does not show the command, this is the text before the first
 * prompt, and the parser has to judge whether that is the right output.
 */
export function lastOutput(text: string, command: string): string {
  const exchanges = splitTranscript(text);
  const named = exchanges.findLast((exchange) => typedArguments(exchange.command, command));
  return (named ?? exchanges.find((exchange) => exchange.command === ""))?.output ?? "";
}
