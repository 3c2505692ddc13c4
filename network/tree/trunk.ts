import { formatNumberList, highestVlan, parseNumberList } from "../ios/number-list.ts";

export const allowedVlans = "switchport trunk allowed vlan";

/** Short enough for any release's command line. */
const longestList = 160;

const everyVlan = new Set(Array.from({ length: highestVlan }, (_, at) => at + 1));

/** The VLANs that a trunk carries, given its line. With none, it carries all. */
export function carriedVlans(line: string | undefined): ReadonlySet<number> {
  const list = line?.slice(allowedVlans.length + 1) ?? "all";
  return list === "all" ? everyVlan : new Set(parseNumberList(list));
}

/** The one line that stands once `text`, which may add or remove VLANs, has followed `earlier`. */
export function foldedTrunkList(earlier: string | undefined, text: string): string {
  const [, verb, list = ""] = /^ (?:(add|remove|except) )?(.*)/.exec(text.slice(allowedVlans.length)) ?? [];
  const named = parseNumberList(list);
  if (named === undefined) return text;
  const start = verb === "except" ? everyVlan : verb === undefined ? new Set<number>() : carriedVlans(earlier);
  const vlans = verb === "remove" || verb === "except" ? start.difference(new Set(named)) : start.union(new Set(named));
  return `${allowedVlans} ${vlans.size === highestVlan ? "all" : (formatNumberList(vlans)[0] ?? "none")}`;
}

/** A bare list that is sent in pieces would drop the VLANs of the later pieces for a moment. These commands never do. */
export function trunkListCommands(before: string | undefined, after: string): string[] {
  if (before === undefined && after.length <= longestList) return [after];
  const [had, has] = [carriedVlans(before), carriedVlans(after)];
  if (has.size === 0) return [after];
  const commands = (verb: string, vlans: Set<number>): string[] =>
    formatNumberList(vlans, longestList).map((list) => `${allowedVlans} ${verb} ${list}`);
  return [...commands("add", has.difference(had)), ...commands("remove", had.difference(has))];
}
