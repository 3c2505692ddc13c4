/** One entry of a configuration, as it is typed: a line, and for a banner, a macro or a certificate the text after it. */
export interface Entry {
  readonly line: string;
  readonly text: readonly string[];
}

const longestLine = 255;

/** Whether the text ends exactly at its last line. If it ended sooner, the rest would run as commands. */
function endsAtLastLine(line: string, text: readonly string[]): boolean {
  const endsOnce = (ends: (each: string) => boolean): boolean => text.findIndex(ends) === text.length - 1;
  const [, delimiter, start = ""] = /^ *banner \S+ +(\S)(.*)/u.exec(line) ?? [];
  if (delimiter !== undefined) {
    const whole = [start, ...text].join("\n");
    return whole.includes(delimiter) && whole.indexOf(delimiter) === whole.length - delimiter.length;
  }
  if (/^ *macro name /.test(line)) return text.at(-1) === "@" && endsOnce((each) => each.includes("@"));
  if (text.length === 0) return true;
  return /^ *certificate /.test(line) && text.at(-1)?.trim() === "quit" && endsOnce((each) => /[^\dA-F\s]/i.test(each));
}

/** `name` stands for the entry in the error, since the entry may hold a secret. */
export function readEntry(entry: string, name: string): Entry {
  const [line = "", ...text] = entry.split("\n");
  const refuse = (reason: string): Error => new Error(`${JSON.stringify(name)} was not sent: ${reason}.`);
  if (line.trim() === "" || /\p{Cc}/u.test(line + text.join("").replaceAll("\t", " "))) {
    throw refuse("it is empty, or has a control character in it");
  }
  if ([line.trim(), ...text].some((each) => Buffer.byteLength(each) > longestLine)) {
    throw refuse(`IOS takes lines of up to ${longestLine} bytes`);
  }
  if (!endsAtLastLine(line, text)) {
    throw refuse("only a banner, a macro or a certificate has several lines, and it must end once, at its last one");
  }
  return { line, text };
}

/** The switch's words, less any word of the line that its shown form hides. */
export function withoutHidden(words: string, line: string, shown: string): string {
  const visible = new Set(shown.split(/\s+/));
  const hidden = line.split(/\s+/).filter((word) => word.length > 1 && !visible.has(word));
  return hidden.reduce((text, word) => text.replaceAll(word, "<hidden>"), words);
}
