import { isIPv4 } from "node:net";
import { ip2long, long2ip } from "netmask";
import { readTemplate } from "../../files/templates.ts";

/** One `permit` or `deny`. Remarks after the last one make an entry with no text. */
export interface Entry {
  readonly text: string;
  /** The text with numbers for names and one spelling for each address, as it is compared. */
  readonly value: string;
  readonly sequence: number | undefined;
  readonly remarks: readonly string[];
}

/** The heading under which the entries of `access-list N` are edited. Undefined for a list that is not about IP. */
export function numberedHeading(number: number): string | undefined {
  const within = (low: number, high: number): boolean => number >= low && number <= high;
  if (within(1, 99) || within(1300, 1999)) return `ip access-list standard ${number}`;
  return within(100, 199) || within(2000, 2699) ? `ip access-list extended ${number}` : undefined;
}

export const isStandard = (heading: string): boolean => heading.startsWith("ip access-list standard ");

let numbers: Map<string, string> | undefined;

function numberFor(where: string, name: string): string {
  numbers ??= new Map(
    readTemplate("ios/acl-names.txt")
      .split("\n")
      .map((row) => row.split(" "))
      .flatMap(([table, ...pairs]) =>
        pairs.map((pair) => pair.split("=")).map(([key, to = ""]) => [`${table} ${key}`, to]),
      ),
  );
  return numbers.get(`${where} ${name}`)?.replace(",", " ") ?? name;
}

const keywords = ["permit", "deny", "any", "host", "range", "established"];
const portTables: Readonly<Record<string, string>> = { 1: "icmp", 6: "tcp", 17: "udp" };

/** IOS clears the bits under a wildcard, and has words for the two extremes. */
function addressValue(address: string, wildcard: string): string {
  if (wildcard === "0.0.0.0") return `host ${address}`;
  return wildcard === "255.255.255.255"
    ? "any"
    : `${long2ip((ip2long(address) & ~ip2long(wildcard)) >>> 0)} ${wildcard}`;
}

function entryValue(text: string, standard: boolean): string {
  const words = text.split(" ");
  const parts: string[] = [];
  let table = "";
  for (let at = 0; at < words.length; at++) {
    const [typed = "", next = ""] = [words[at], words[at + 1]];
    const word = (typed.length > 1 && keywords.find((keyword) => keyword.startsWith(typed.toLowerCase()))) || typed;
    if (at === 1 && !standard) {
      parts.push(numberFor("protocol", typed.toLowerCase()));
      table = portTables[parts[1] ?? ""] ?? "";
    } else if (/^(?:host|object-group|time-range|reflect)$/.test(word)) parts.push(`${word} ${words[++at]}`);
    else if (word === "dscp") parts.push(`dscp ${numberFor("dscp", words[++at] ?? "")}`);
    else if (!isIPv4(word)) parts.push(numberFor(table, word));
    else parts.push(addressValue(word, isIPv4(next) ? (words[++at] ?? "") : "0.0.0.0"));
  }
  return parts.join(" ");
}

/** The entries in the order in which the switch tries them. It ignores one that repeats an earlier one. */
export function readEntries(heading: string, rows: readonly string[]): Entry[] {
  const entries = new Map<string, Entry>();
  let remarks: string[] = [];
  for (const row of rows) {
    const [, leading, text = "", trailing] = /^(?:(?:sequence )?(\d+) )?(.*?)(?: sequence (\d+))?$/.exec(row) ?? [];
    const [, remark] = /^rem(?:a|ar|ark)? (.*)/.exec(text) ?? [];
    if (remark !== undefined) {
      remarks.push(`remark ${remark}`);
      continue;
    }
    const value = entryValue(text, isStandard(heading));
    const sequence = leading ?? trailing;
    if (!entries.has(value))
      entries.set(value, { text, value, sequence: sequence ? Number(sequence) : undefined, remarks });
    remarks = [];
  }
  const all = [...entries.values()];
  if (isNumbered(all)) all.sort((one, other) => (one.sequence ?? 0) - (other.sequence ?? 0));
  return remarks.length === 0 ? all : [...all, { text: "", value: "", sequence: undefined, remarks }];
}

export const isNumbered = (entries: readonly Entry[]): boolean =>
  entries.every(({ text, sequence }) => sequence !== undefined || text === "");

export const isHost = ({ value }: Entry): boolean => /^\S+ host \S+(?: log)?$/.test(value);

/**
 * Equal for two lists that treat every packet alike and have the same remarks. Order counts only between entries that
 * act differently, and never for the hosts of a standard list, which IOS prints first and in any order.
 */
export function listSignature(heading: string, entries: readonly Entry[]): string {
  const floats = (entry: Entry): boolean => entry.text === "" || (isStandard(heading) && isHost(entry));
  const runs: string[][] = [
    entries.filter(floats).map(({ value }) => value),
    entries.flatMap(({ remarks }) => remarks),
  ];
  let action: string | undefined;
  for (const { value } of entries.filter((entry) => !floats(entry))) {
    const acts = /^(?:permit|deny) (?!.* (?:log|reflect))/.exec(value)?.[0] ?? value;
    if (acts !== action) runs.push([]);
    runs.at(-1)?.push(value);
    action = acts;
  }
  return runs.map((run) => run.filter(Boolean).sort().join("\n")).join("\n\n");
}

/** A host of a standard list that an earlier entry already covers. IOS refuses it. */
export function shadowedHost(entries: readonly Entry[]): Entry | undefined {
  const ranges: [base: number, wildcard: number][] = [];
  return entries.find((entry) => {
    const [, first = "", second = ""] = entry.value.split(" ");
    if (first === "any") ranges.push([0, -1]);
    else if (isIPv4(first)) ranges.push([ip2long(first), ip2long(second)]);
    const covers = ([base, wildcard]: [number, number]): boolean => ((ip2long(second) ^ base) & ~wildcard) === 0;
    return isHost(entry) && isIPv4(second) && ranges.some(covers);
  });
}

/** Entries as the rows under their heading. */
export function entryRows(heading: string, entries: readonly Entry[]): string[] {
  const word = heading.startsWith("ipv6 ") ? "sequence " : "";
  return entries.flatMap(({ text, sequence, remarks }) =>
    text === "" ? remarks : [...remarks, sequence === undefined ? text : `${word}${sequence} ${text}`],
  );
}
