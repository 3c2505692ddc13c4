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
const loggerLine = /^(?:=~=~=~.* log .*=~=~=~=?|Script (?:started|done) on .*|```\w*)$/i;
const loggerStamp = /^\[(?:\d{4}-\d\d-\d\d |\w{3} \w{3} [ \d]\d )?\d\d:\d\d:\d\d(?:\.\d+)?(?: \d{4})?\] ?/gm;
const syslog = /^(?:\d+: )?(?:[*.]?(?:\w{3} +\d|\d)[\w:. ]{2,40}: )?%[A-Z][\w-]{0,40}-[0-7]-\w+:/;
const prompt = /^ {0,8}([a-z\d][\w.:/@()-]{0,62}?)(?:\(config[\w-]*\))?[#>] *(.*)$/i;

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

/** Splits a saved session at its prompts. A logger's header, a Markdown fence and syslog messages become blank lines. */
export function splitTranscript(text: string): Exchange[] {
  const raw = text.split(/\r?\n/);
  const lines = cleanTerminal(raw.join("\n")).split("\n");
  const hosts = promptHosts(lines);
  const exchanges: Exchange[] = [];
  let host = "";
  let command = "";
  let start = 0;
  const close = (end: number, closed: boolean): void => {
    const output = lines.slice(start, end).map((line) => (isNoise(line) ? "" : line));
    const last = output.findLastIndex((line) => line.trim() !== "");
    // Quitting the pager leaves it on the line of the next prompt.
    const stoppedAtPager = raw.slice(start + last + 1, end + 1).some((line) => /--More--/i.test(line));
    if (command === "" && last < 0) return;
    exchanges.push({ host, command, output: output.join("\n"), line: start + 1, closed, stoppedAtPager });
  };
  for (const [at, line] of lines.entries()) {
    const match = promptIn(line);
    if (!match || !hosts.has(match[1] ?? "")) continue;
    close(at, true);
    host = match[1] ?? "";
    command = match[2]?.trim() ?? "";
    start = at + 1;
  }
  close(lines.length, false);
  return exchanges;
}

function promptIn(line: string): RegExpExecArray | null {
  return line.includes("#") || line.includes(">") ? prompt.exec(line) : null;
}

function isNoise(line: string): boolean {
  return loggerLine.test(line) || (line.includes("%") && syslog.test(line));
}

/** A banner can hold `Room#12`, so a name counts only if it ran `show`, or is the bare prompt that ends the file. */
function promptHosts(lines: readonly string[]): Set<string> {
  const hosts = new Set<string>();
  const last = lines.findLastIndex((line) => line.trim() !== "" && !isNoise(line));
  for (const [at, line] of lines.entries()) {
    const [, host, typed = ""] = promptIn(line) ?? [];
    if (host === undefined) continue;
    const ends = at === last && /^(?:exit|logout|quit)?$/i.test(typed.trim());
    if (ends || /^(?:do +)?(?:sh|sho|show|more|term|terminal) /i.test(typed)) hosts.add(host);
  }
  return hosts;
}

/** The words typed after `command`, which IOS lets people abbreviate. Undefined if `typed` is another command. */
export function argumentsOf(typed: string, command: string): string[] | undefined {
  const words = typed.replace(/^do +/i, "").replaceAll("|", " | ").trim().split(/\s+/);
  const wanted = command.split(" ");
  const same = wanted.every((word, at) => words[at] && word.startsWith(words[at].toLowerCase()));
  return same ? words.slice(wanted.length) : undefined;
}

/**
 * What the last run of `command` printed. Where the file does not show the command, this is the text before the first
 * prompt, and the parser has to judge whether that is the right output.
 */
export function outputOf(text: string, command: string): string {
  const exchanges = splitTranscript(text);
  const named = exchanges.findLast((exchange) => argumentsOf(exchange.command, command));
  return (named ?? exchanges.find((exchange) => exchange.command === ""))?.output ?? "";
}
