import type { Stanza } from "../config/stanza.ts";
import type { Action, Commands, Context } from "./context.ts";

/** Commands that the emulator keeps in the configuration, and mostly does not act on. */
export interface Stored {
  /** A new value replaces the old one. */
  readonly single?: readonly string[];
  /** Each value is a line of its own. */
  readonly repeated?: readonly string[];
  /** On by default, so that only the `no` form is printed. */
  readonly defaults?: readonly string[];
}

export function stored(
  where: (context: Context) => Stanza[],
  { single = [], repeated = [], defaults = [] }: Stored,
): Commands {
  const commands: Record<string, Action> = {};
  const define = (pattern: string, change: (stanza: Stanza, line: string, negated: boolean) => void): void => {
    const action: Action = (context, { words, negated }) => {
      for (const stanza of where(context)) change(stanza, words.join(" "), negated);
    };
    commands[`[no] ${pattern}`] = action;
    if (single.includes(pattern)) commands[`no ${keywords(pattern)}`] = action;
  };
  for (const pattern of single) {
    define(pattern, (stanza, line, negated) =>
      negated ? stanza.remove(keywords(pattern)) : stanza.set(line, keywords(pattern)),
    );
  }
  for (const pattern of repeated) {
    define(pattern, (stanza, line, negated) => (negated ? stanza.remove(line) : stanza.set(line)));
  }
  for (const pattern of defaults) {
    define(pattern, (stanza, line, negated) => (negated ? stanza.set(`no ${line}`) : stanza.remove(`no ${line}`)));
  }
  return commands;
}

/** The words of a pattern before its first parameter or choice. */
const keywords = (pattern: string): string => pattern.replace(/ [A-Z<[(].*/, "");
