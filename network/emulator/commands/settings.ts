import { withPasswordEncrypted } from "../config/passwords.ts";
import type { Stanza } from "../config/stanza.ts";
import type { Device } from "../device.ts";
import { type Action, type Commands, type Context, targetStanzas } from "./context.ts";
import { expandPattern, type Input } from "./grammar.ts";

type Spelling = readonly [typed: RegExp, shown: string | ((device: Device, ...groups: string[]) => string)];

/**
 * Lines that the emulator keeps in the configuration, and mostly does not act on. Each is a pattern of the grammar.
 * Where one has a colon, the words before it are the key: a line replaces the one with its key, and `no` needs no more.
 */
export interface Settings {
  /** Printed when set. */
  readonly lines?: readonly string[];
  /** On by default, so that only the `no` form is printed, or a value. */
  readonly onByDefault?: readonly string[];
  /** Printed in either form. */
  readonly switches?: readonly string[];
  /** They name a list and end in `in` or `out`, and there is one for each direction. */
  readonly bindings?: readonly string[];
  /** Whole lines that state a default, and so are not printed. */
  readonly hidden?: readonly string[];
  readonly spellings?: readonly Spelling[];
  /** First words of other commands, which are kept as they were typed. */
  readonly others?: string;
}

interface Typed extends Input {
  readonly line: string;
  /** Undefined where the whole line is its own key. */
  readonly key: string | undefined;
}

export function storeLine(device: Device, stanza: Stanza, line: string, key?: string | RegExp): void {
  const encrypts = device.root.exactly("service password-encryption");
  stanza.set(encrypts ? withPasswordEncrypted(line, stanza.text) : line, key);
}

const held = (stanza: Stanza, line: string): boolean => stanza.everHeld(line)?.text === line;

/** A line of which nothing is known. If the configuration came with its `no` form, it is taken to be on by default. */
export function keepAsGiven(stanza: Stanza, { line, negated }: Pick<Typed, "line" | "negated">, device: Device): void {
  const opposite = `no ${line}`;
  if (negated) {
    const same = stanza.exactly(line);
    for (const found of same ? [same] : stanza.all(line)) found.discard();
    if (held(stanza, opposite)) stanza.set(opposite);
  } else if (held(stanza, opposite)) stanza.exactly(opposite)?.discard();
  else storeLine(device, stanza, line);
}

/** Off by default. Some releases print the `no` form all the same. */
function setFlag(stanza: Stanza, { line, negated }: Typed): void {
  const [wanted, unwanted] = negated ? [`no ${line}`, line] : [line, `no ${line}`];
  stanza.exactly(unwanted)?.discard();
  if (!negated || held(stanza, wanted)) stanza.set(wanted);
}

function setOnByDefault(stanza: Stanza, typed: Typed, hidden: readonly string[]): void {
  const { line, key = line, negated, restoresDefault } = typed;
  stanza.exactly(`no ${key}`)?.discard();
  (typed.key === undefined ? stanza.exactly(key) : stanza.find(key))?.discard();
  if (restoresDefault) return;
  if (negated) stanza.set(`no ${key}`);
  // A router prints `cdp run`, which a switch takes for granted.
  else if (held(stanza, line) || (line !== key && !hidden.includes(line))) stanza.set(line, typed.key);
}

export function settings(table: Settings, where: (context: Context) => Stanza[] = targetStanzas): Commands {
  const { lines = [], onByDefault = [], switches = [], bindings = [], hidden = [], spellings = [], others } = table;
  const commands: Record<string, Action> = {};

  const respell = (device: Device, words: readonly string[]): string =>
    spellings.reduce(
      (text, [typed, shown]) =>
        typeof shown === "string"
          ? text.replace(typed, shown)
          : text.replace(typed, (_, ...groups) => shown(device, ...groups)),
      words.join(" "),
    );

  const define = (pattern: string, change: (stanza: Stanza, typed: Typed, device: Device) => void): void => {
    const [start = "", rest] = pattern.split(":");
    for (const tokens of expandPattern(start)) {
      const action: Action = (context, input) => {
        const { device } = context;
        const key = rest === undefined ? undefined : respell(device, input.words.slice(0, tokens.length));
        const typed = { ...input, key, line: respell(device, input.words) };
        for (const stanza of where(context)) change(stanza, typed, device);
      };
      commands[`${tokens.join(" ")}${rest ?? ""}`] = action;
      commands[`no ${tokens.join(" ")}${rest === undefined ? "" : " [LINE]"}`] = action;
    }
  };

  for (const word of others?.trim().split(/\s+/) ?? []) define(`${word} [LINE]`, keepAsGiven);
  for (const pattern of lines) {
    define(pattern, (stanza, typed, device) => {
      const { line, key, negated } = typed;
      if (key === undefined) return (pattern.includes("LINE") ? keepAsGiven : setFlag)(stanza, typed, device);
      return negated || hidden.includes(line) ? stanza.remove(key) : storeLine(device, stanza, line, key);
    });
  }
  for (const pattern of onByDefault) {
    define(pattern, (stanza, typed) => setOnByDefault(stanza, typed, hidden));
  }
  for (const pattern of switches) {
    define(pattern, (stanza, { line, negated }) =>
      stanza.set(negated ? `no ${line}` : line, new RegExp(`^(no )?${line}$`)),
    );
  }
  for (const start of bindings) {
    commands[`([no] ${start} WORD (in|out) [vrf-also]|no ${start} (in|out))`] = (context, { words, negated }) => {
      const key = new RegExp(`^${start} \\S+ ${words.findLast((word) => /^(in|out)$/.test(word))}( vrf-also)?$`);
      for (const stanza of where(context)) negated ? stanza.remove(key) : stanza.set(words.join(" "), key);
    };
  }
  return commands;
}
