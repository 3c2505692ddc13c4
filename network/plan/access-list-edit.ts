// A bound ACL is never emptied and refilled: while it is empty it permits everything, and while it is half full it
// denies too much. New entries go in from the top down, and then old ones come out from the bottom up. At every moment
// the first entry that a packet matches is then the one that it matches in the old list or in the new.
import {
  type Entry,
  entryRows,
  isHost,
  isNumbered,
  isStandard,
  listSignature,
  shadowedHost,
} from "../tree/access-list.ts";
import type { User } from "../tree/references.ts";
import { entriesIn, type Line, spelledOut } from "../tree/tree.ts";

const binding = /^(?:ip access-group|mac access-group|ipv6 traffic-filter|(?:ipv6 )?access-class) /;
const listName = ({ key }: Line): string => key.slice(key.lastIndexOf(" ") + 1);
const values = (entries: readonly Entry[]): Set<string> => new Set(entries.map(({ value }) => value));
const unnumbered = (entry: Entry): Entry => ({ ...entry, sequence: undefined });

/** The new list, made of the old one's entries where it can be, in their old order. Undefined if one has to move. */
function reusing(before: Line, after: Line): Entry[] | undefined {
  const [old, fresh] = [entriesIn(before), entriesIn(after)];
  const [oldValues, freshValues] = [values(old), values(fresh)];
  const kept = old.filter(({ value }) => freshValues.has(value)).reverse();
  const list = fresh.map((entry) => (oldValues.has(entry.value) ? (kept.pop() ?? entry) : entry));
  // A remark belongs to the next entry, and IOS refuses a second verdict on one host of a standard list.
  const address = ({ value }: Entry): string => value.slice(value.indexOf(" "));
  const oldHosts = new Set(isStandard(before.key) ? old.filter(isHost).map(address) : []);
  const clash = fresh.some((entry) => !oldValues.has(entry.value) && isHost(entry) && oldHosts.has(address(entry)));
  if (old.length === 0 || clash || oldValues.has("") || freshValues.has("")) return undefined;
  return listSignature(after.key, list) === listSignature(after.key, fresh) ? list : undefined;
}

/** Gives each new entry a free number between its neighbours'. Undefined if there is none. */
function inGaps(list: readonly Entry[], old: readonly Entry[]): Entry[] | undefined {
  const [kept, taken] = [new Set(old), new Set(old.map(({ sequence }) => sequence))];
  const placed: Entry[] = [];
  const lastKept = list.findLastIndex((entry) => kept.has(entry));
  let last = 0;
  for (const [at, entry] of list.entries()) {
    if (kept.has(entry)) {
      if ((entry.sequence ?? 0) <= last) return undefined;
      last = entry.sequence ?? 0;
    } else {
      do last = at > lastKept ? last - (last % 10) + 10 : last + 1;
      while (taken.has(last));
    }
    placed.push({ ...entry, sequence: last });
  }
  return placed;
}

/** The wanted list with the numbers that it will have on a switch that shows them, so that a rollback can keep to them. */
export function renumbered(before: Line, after: Line): Line {
  const old = entriesIn(before);
  const list = isNumbered(old) ? reusing(before, after) : undefined;
  const placed = list && inGaps(list, old);
  const entries = placed ?? entriesIn(after).map(unnumbered);
  return { ...after, rows: entryRows(after.key, entries) };
}

function inPlace(before: Line, after: Line, mayRenumber: boolean): string[][] | undefined {
  const { key } = before;
  const old = entriesIn(before);
  const list = reusing(before, after);
  if (list === undefined) return undefined;
  const [wasThere, stays] = [new Set(old), new Set(list)];
  const added = list.filter((entry) => !wasThere.has(entry));
  const edit = (entries: readonly Entry[]): string[] => {
    const removals = old.filter((entry) => !stays.has(entry)).map(({ text }) => `no ${text}`);
    return [key, ...[...entryRows(key, entries), ...removals.reverse()].map((row) => ` ${row}`)];
  };
  const acts = (entries: readonly Entry[]): boolean => listSignature(key, entries) === listSignature(key, list);

  // IOS refuses a host of a standard list behind an entry that covers it, even one that is about to go.
  const shadows =
    isStandard(key) &&
    shadowedHost([...old.filter((entry) => !stays.has(entry) && !isHost(entry)), ...added]) !== undefined;

  if (isNumbered(old) && isNumbered(list) && !shadows) {
    const taken = new Set(old.map(({ sequence }) => sequence));
    const sorted = list.toSorted((one, other) => (one.sequence ?? 0) - (other.sequence ?? 0));
    if (acts(sorted) && !added.some(({ sequence }) => taken.has(sequence))) return [edit(added)];
  }
  const kept = list.filter((entry) => wasThere.has(entry));
  const appends = !isStandard(key) || shadowedHost([...old.filter((entry) => !isHost(entry)), ...added]) === undefined;
  if (appends && acts([...kept, ...added])) return [edit(added.map(unnumbered))];
  if (!mayRenumber || !key.startsWith("ip ")) return undefined;

  const step = 10 ** `${added.length}`.length;
  const resequence = (to: number): string[] => [`ip access-list resequence ${listName(before)} ${to} ${to}`];
  const around = (entries: readonly Entry[]): string[][] => [resequence(step), edit(entries), resequence(10)];
  if (!isStandard(key) || (isNumbered(old) && !shadows)) {
    const numbers = new Map(old.map((entry, at) => [entry, (at + 1) * step]));
    let last = 0;
    const placed = list.map((entry) => {
      last = numbers.get(entry) ?? last + 1;
      return { ...entry, sequence: last };
    });
    const fresh = values(added);
    return around(placed.filter(({ value }) => fresh.has(value)));
  }
  // Classic IOS prints a standard list in another order than it numbers it, so only its two ends are sure.
  const lastKept = list.findLastIndex((entry) => wasThere.has(entry) && !isHost(entry));
  const front = list.filter((entry, at) => !wasThere.has(entry) && (isHost(entry) || at < lastKept));
  const back = added.filter((entry) => !front.includes(entry));
  // A range in front of a kept host would outrank it.
  const verb = ({ value }: Entry): string => value.slice(0, 4);
  const outranks = front.some(
    (entry) => !isHost(entry) && old.some((host) => isHost(host) && verb(host) !== verb(entry)),
  );
  if (outranks || !acts([...front, ...kept, ...back])) return undefined;
  return around([...front.map((entry, at) => ({ ...entry, sequence: at + 1 })), ...back.map(unnumbered)]);
}

export const listCreation = (line: Line): string[][] =>
  line.text.startsWith("access-list ") ? spelledOut(line).map((row) => [row]) : [spelledOut(line)];

/** Binds a finished copy while the list itself is made anew. */
function byCopy(before: Line | undefined, after: Line, users: readonly User[]): string[][] {
  const name = listName(after);
  const heading = after.key.replace(/\S+$/, `croft-${name}`);
  const bind = (to: string): string[][] =>
    users.map(({ parents, line }) => [
      ...parents.map(({ text }, depth) => " ".repeat(depth) + text),
      " ".repeat(parents.length) + line.text.replace(` ${name} `, ` ${to} `),
    ]);
  const anew = [...(before ? [[`no ${before.text}`]] : []), ...listCreation(after)];
  if (users.length === 0) return anew;
  return [spelledOut({ ...after, text: heading }), ...bind(`croft-${name}`), ...anew, ...bind(name), [`no ${heading}`]];
}

/** The stanzas that turn one ACL into another. `exposed` is a user of it that these leave unguarded for a moment. */
export function listEdit(
  before: Line | undefined,
  after: Line,
  users: readonly User[],
): { stanzas: string[][]; exposed?: User } {
  const fixed = users.find(({ line }) => !binding.test(line.text));
  // Numbers that are asked for, as by a rollback, come back exactly only in a list that is made anew.
  const exact = entriesIn(after).some(({ sequence }, at) => sequence !== undefined && sequence !== (at + 1) * 10);
  const stanzas = before && inPlace(before, after, fixed !== undefined || !exact);
  if (stanzas !== undefined) return { stanzas };
  if (fixed === undefined) return { stanzas: byCopy(before, after, users) };
  return { stanzas: byCopy(before, after, []), exposed: before?.rows?.length ? fixed : undefined };
}
