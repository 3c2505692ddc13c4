import { ip2long, long2ip } from "netmask";
import { type Entry, kindOfNumber, type ListKind, readAccessList } from "../config/access-lists.ts";
import { Stanza } from "../config/stanza.ts";
import type { Device } from "../device.ts";
import { type Action, type Commands, enter, InvalidInput } from "./context.ts";

const hosts = "any|host A.B.C.D|A.B.C.D A.B.C.D";
const ports = "[eq WORD|range WORD WORD]";
const rules = {
  standard: `((permit|deny) (${hosts}|A.B.C.D) [log]|remark LINE)`,
  extended: `((permit|deny) ((ip|icmp|igmp|pim) (${hosts}) (${hosts})|(tcp|udp) (${hosts}) (${hosts}) ${ports}) [log]|remark LINE)`,
};

/** An entry as IOS prints it, which is not always as it was typed. */
function spell(kind: ListKind, words: readonly string[]): string {
  if (words[0] === "remark") return words.join(" ");
  const text = words
    .join(" ")
    .replace(/host (\S+)/g, "$1 0.0.0.0")
    .replace(/(\d+(?:\.\d+){3}) (\d+(?:\.\d+){3})/g, (_, address: string, wildcard: string) => {
      if (wildcard === "255.255.255.255") return "any";
      if (wildcard === "0.0.0.0") return kind === "standard" ? address : `host ${address}`;
      return `${long2ip((ip2long(address) & ~ip2long(wildcard)) >>> 0)} ${wildcard}`;
    });
  return text.replace(/^deny /, "deny   ");
}

const sameRule = (one: string, other: string): boolean => one.replace(/ +/g, " ") === other.replace(/ +/g, " ");

function removeList({ root }: Device, name: string): void {
  for (const start of ["access-list", "ip access-list standard", "ip access-list extended"])
    root.remove(`${start} ${name}`);
}

/** IOS XE prints every list as a block with sequence numbers. Classic IOS prints a numbered one as single lines. */
function writeList(device: Device, kind: ListKind, name: string, entries: readonly Entry[]): void {
  const { root, profile } = device;
  const heading = `ip access-list ${kind} ${name}`;
  const key = `access-list ${name}`;
  const block = root.find(heading);
  if (block || !(root.find(key) || (kindOfNumber(name) && !profile.xe))) {
    const [first] = block?.children.filter(({ text }) => !text.startsWith("remark")) ?? [];
    const numbered = first ? /^\d/.test(first.text) : profile.xe;
    root.set(heading).replaceChildren(entries.map(({ sequence, text }) => (numbered ? `${sequence} ${text}` : text)));
    return;
  }
  root.remove(key);
  let previous: Stanza | undefined;
  for (const { text } of entries) {
    const line = previous ? new Stanza(`${key} ${text}`) : root.set(`${key} ${text}`, key);
    if (previous) root.append(line, previous);
    previous = line;
  }
}

function addEntry(device: Device, kind: ListKind, name: string, text: string, sequence?: number): string | undefined {
  const entries = readAccessList(device.root, name)?.entries ?? [];
  const isRule = (entry: Pick<Entry, "text">): boolean => !entry.text.startsWith("remark");
  if (isRule({ text }) && entries.some((entry) => sameRule(entry.text, text))) return;
  if (isRule({ text }) && entries.some((entry) => isRule(entry) && entry.sequence === sequence))
    return "% Duplicate sequence number";
  const added = { text, sequence: sequence ?? (entries.findLast(isRule)?.sequence ?? 0) + 10 };
  writeList(
    device,
    kind,
    name,
    [...entries, added].sort((one, other) => one.sequence - other.sequence),
  );
}

const addNumbered =
  (kind: ListKind): Action =>
  ({ device }, { words: [, name = "", ...rule], negated }) =>
    // Whatever follows the number, `no access-list` removes the whole list. This has locked many people out.
    negated ? removeList(device, name) : addEntry(device, kind, name, spell(kind, rule));

export const accessListCommands: Commands = {
  [`access-list (<1-99>|<1300-1999>) ${rules.standard}`]: addNumbered("standard"),
  [`access-list (<100-199>|<2000-2699>) ${rules.extended}`]: addNumbered("extended"),
  "no access-list <1-2699> [LINE]": addNumbered("standard"),
  "[no] ip access-list (standard|extended) WORD": (context, { words, values: [name = ""], negated }) => {
    const { device } = context;
    const kind = words[2] === "standard" ? "standard" : "extended";
    if (/^\d+$/.test(name) && kindOfNumber(name) !== kind) throw new InvalidInput();
    const list = readAccessList(device.root, name);
    if (list && list.kind !== kind) return `% A named ${list.kind} IP access list with this name already exists`;
    if (negated) return removeList(device, name);
    if (!list) writeList(device, kind, name, []);
    enter(context, kind === "standard" ? "config-std-nacl" : "config-ext-nacl", name);
  },
};

export function entryCommands(kind: ListKind): Commands {
  const remove: Action = ({ device, targets: [name = ""] }, { words }) => {
    const entries = readAccessList(device.root, name)?.entries ?? [];
    const goes = ({ sequence, text }: Entry): boolean =>
      `${sequence}` === words[0] || sameRule(text, spell(kind, words));
    writeList(
      device,
      kind,
      name,
      entries.filter((entry) => !goes(entry)),
    );
  };
  return {
    [rules[kind]]: ({ device, targets: [name = ""] }, { words }) => addEntry(device, kind, name, spell(kind, words)),
    [`<1-2147483647> ${rules[kind]}`]: ({ device, targets: [name = ""] }, { words: [sequence, ...rule] }) =>
      addEntry(device, kind, name, spell(kind, rule), Number(sequence)),
    [`no (<1-2147483647> [LINE]|${rules[kind]})`]: remove,
  };
}
