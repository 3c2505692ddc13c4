import { type Change, kinds, rules } from "./settings.ts";

export const inverseOf = (changes: readonly Change[]): Change[] =>
  changes.map((change) => ({ ...change, before: change.after, after: change.before })).reverse();

/** Removals run in the reverse order of additions, and before them. */
const rank = ({ kind, after }: Change): number => (after === null ? -1 - kinds.indexOf(kind) : kinds.indexOf(kind));

/**
 * The commands for these changes, one list for each stanza, so that no interface is entered twice.
 * Interfaces and VLANs that only lose lines go first, which frees their subnets. Global lines go last, once unused.
 */
export function stanzasFor(changes: readonly Change[]): string[][] {
  const groups = Map.groupBy(changes, ({ kind, where }) => (where === "global" ? kind : where));
  const turn = (group: Change[]): number => {
    const latest = Math.max(...group.map(rank));
    const inInterface = group.some(({ where }) => where.startsWith("interface "));
    if (latest >= 0) return inInterface ? kinds.length : latest;
    if (inInterface) return -2;
    return group.some(({ where }) => where.startsWith("vlan ")) ? -1 : 3 * kinds.length + latest;
  };
  return [...groups.values()]
    .sort((one, other) => turn(one) - turn(other))
    .flatMap((group) => stanzasOf(group.toSorted((one, other) => rank(one) - rank(other))));
}

export const commandsFor = (changes: readonly Change[]): string[] => stanzasFor(changes).flat();

function stanzasOf(group: readonly Change[]): string[][] {
  const own = group.find(({ kind }) => !rules[kind].nested);
  const nested = group
    .filter((change) => change !== own)
    .flatMap((change) => linesFor(change).map((line) => ` ${line}`));
  const entered = nested.length === 0 ? [] : [[group[0]?.where ?? "", ...nested]];
  if (own === undefined) return entered;
  // A deleted SVI gets its old lines back when it is next created, so it is emptied first. A VLAN takes its name along.
  if (own.after === null) return [...(own.kind === "svi" ? entered : []), linesFor(own)];
  return [[...linesFor(own), ...nested, ...(own.kind === "svi" ? [" no shutdown"] : [])]];
}

function linesFor({ kind, where, before, after }: Change): string[] {
  const removal = rules[kind].removal?.(where) ?? `no ${before}`;
  if (after === null) return [removal];
  // A new line takes the place of the old, except that an ACL grows, and that some releases keep both boundaries or RPs.
  const stays = before !== null && (kind === "acl" || kind === "boundary" || kind === "rp");
  return [...(stays ? [removal] : []), ...(kind === "acl" ? after.split("; ") : [after])];
}
