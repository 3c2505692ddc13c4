import {
  type AccessList,
  bySequence,
  type Entry,
  filterRules,
  isRemark,
  kindOfNumber,
  printingOrder,
  readAccessList,
  standardHost,
} from "../config/access-lists.ts";
import { covers, type ListKind, readMatch, spellMatch } from "../config/rule.ts";
import type { Device } from "../device.ts";
import { type Action, type Commands, type Context, enter, InvalidInput, type Output, targets } from "./context.ts";
import { incomplete } from "./grammar.ts";

const entry = "(permit|deny|remark) LINE";
const lastSequence = 2147483647;

/** An entry as IOS prints it. Undefined if it stops too soon. */
function spell(kind: ListKind, [action = "", rest = ""]: readonly string[]): string | undefined {
  if (action === "remark") return `remark ${rest}`;
  if (kind === "extended" && /\b(object-group|ttl|match-a\w+) /.test(rest)) return `${action.padEnd(6)} ${rest}`;
  const match = readMatch(kind, rest);
  if (match === 0) return undefined;
  if (typeof match === "number") throw new InvalidInput(match);
  return `${action.padEnd(6)} ${spellMatch(kind, match)}`;
}

const sameText = (one: string, other: string): boolean => one.replace(/ +/g, " ") === other.replace(/ +/g, " ");

function removeList({ root }: Device, name: string): void {
  for (const start of ["access-list", "ip access-list standard", "ip access-list extended"])
    root.remove(`${start} ${name}`);
}

/** IOS XE prints every list as a block with sequence numbers. Classic IOS prints a numbered one as single lines. */
function writeList(device: Device, list: AccessList): void {
  const { root, profile } = device;
  const heading = `ip access-list ${list.kind} ${list.name}`;
  const key = `access-list ${list.name}`;
  const flat = !root.everHeld(heading) && (root.everHeld(key) || (kindOfNumber(list.name) && !profile.xe));
  const block = flat ? undefined : root.set(heading);
  const loadedRule = block?.everHeld(/^(\d+ )?(permit|deny)/);
  const numbered = loadedRule ? /^\d/.test(loadedRule.text) : profile.xe;
  const entries = printingOrder(list, device.quirks.has("hashed-acl-hosts"));
  const texts = entries.map(({ sequence, text }) =>
    flat ? `${key} ${text}` : numbered ? `${sequence} ${text}` : text,
  );
  const lines = block ? block.setAll(/^/, texts) : root.setAll(key, texts);
  for (const [index, line] of lines.entries()) line.sequence = entries[index]?.sequence;
}

const storedList = ({ root }: Device, kind: ListKind, name: string): AccessList =>
  readAccessList(root, name) ?? { kind, name, entries: [] };

function addEntry(device: Device, list: AccessList, words: readonly string[], wanted?: number): Output {
  const text = spell(list.kind, words);
  if (text === undefined) return incomplete;
  const rules = list.entries.filter((other) => !isRemark(other));
  const sequence = wanted ?? (rules.at(-1)?.sequence ?? 0) + 10;
  if (!isRemark({ text })) {
    if (rules.some((rule) => rule.sequence === sequence)) return "% Duplicate sequence number";
    if (rules.some((rule) => sameText(rule.text, text))) return;
    const host = list.kind === "standard" ? standardHost({ text }) : undefined;
    const cover =
      host &&
      filterRules(list).find((rule) => rule.sequence < sequence && rule.match && covers(rule.match.source, host));
    if (cover) {
      return `% Access rule can't be configured at higher sequence num as it is part of the existing rule at sequence num ${cover.sequence}`;
    }
  }
  // Remarks at the end of a list wait for the next rule, whatever its number.
  const waits = (other: Entry): boolean => !isRemark({ text }) && other.sequence > (rules.at(-1)?.sequence ?? 0);
  const entries = list.entries.map((other) => (waits(other) ? { ...other, sequence } : other));
  writeList(device, { ...list, entries: [...entries, { text, sequence }].sort(bySequence) });
}

function removeEntry(device: Device, list: AccessList, words: readonly string[]): Output {
  const typed = /^\d/.test(words[0] ?? "") ? words.slice(1) : words;
  const sequence = typed === words ? undefined : Number(words[0]);
  const text = sequence === undefined || typed[0] === "remark" ? spell(list.kind, typed) : undefined;
  const found = list.entries.findLast(
    (other) => (sequence ?? other.sequence) === other.sequence && (text ? sameText(other.text, text) : sequence),
  );
  const goes = (other: Entry): boolean =>
    found && isRemark(found) ? other === found : other.sequence === found?.sequence;
  writeList(device, { ...list, entries: list.entries.filter((other) => !goes(other)) });
}

const addNumbered =
  (kind: ListKind): Action =>
  ({ device }, { words: [, name = "", ...rest] }) =>
    addEntry(device, storedList(device, kind, name), rest);

export const accessListCommands: Commands = {
  [`access-list (<1-99>|<1300-1999>) ${entry}`]: addNumbered("standard"),
  [`access-list (<100-199>|<2000-2699>) ${entry}`]: addNumbered("extended"),
  // Whatever follows the number, this removes the whole list. It has locked many people out.
  "no access-list <1-2699> [LINE]": ({ device }, { values: [name = ""] }) => removeList(device, name),
  "[no] ip access-list (standard|extended) WORD": (context, { words, values: [name = ""], negated }) => {
    const { device } = context;
    const kind = words[2] === "standard" ? "standard" : "extended";
    if (/^\d+$/.test(name) && kindOfNumber(name) !== kind) throw new InvalidInput();
    const list = readAccessList(device.root, name);
    if (list && list.kind !== kind) return `% A named ${list.kind} IP access list with this name already exists`;
    if (negated) return removeList(device, name);
    if (!list) writeList(device, { kind, name, entries: [] });
    enter(context, kind === "standard" ? "config-std-nacl" : "config-ext-nacl", name);
  },
  [`ip access-list resequence WORD <1-${lastSequence}> <1-${lastSequence}>`]: ({ device }, { values }) => {
    const [name = "", start, step] = values;
    const list = readAccessList(device.root, name);
    if (!list) return;
    const old = [...new Set(list.entries.map(({ sequence }) => sequence))];
    const renumbered = (sequence: number): number => Number(start) + Number(step) * old.indexOf(sequence);
    const entries = list.entries.map(({ sequence, text }) => ({ sequence: renumbered(sequence), text }));
    if (entries.some(({ sequence }) => sequence > lastSequence)) return "% Exceeded maximum sequence number.";
    return writeList(device, { ...list, entries });
  },
};

export function entryCommands(kind: ListKind): Commands {
  const list = (context: Context): AccessList => storedList(context.device, kind, targets(context)[0] ?? "");
  return {
    [entry]: (context, { words }) => addEntry(context.device, list(context), words),
    [`<1-${lastSequence}> ${entry}`]: (context, { words: [sequence, ...rest] }) =>
      addEntry(context.device, list(context), rest, Number(sequence)),
    [`no (<1-${lastSequence}> [${entry}]|${entry})`]: (context, { words }) =>
      removeEntry(context.device, list(context), words),
  };
}
