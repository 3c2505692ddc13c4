import type { Kind } from "../tree/rule.ts";
import type { Mask } from "../tree/secrets.ts";
import { type Difference, type Line, spelledOut } from "../tree/tree.ts";

/** A place in a configuration that holds one line or none, such as the PIM mode of Vlan2. */
export interface Setting {
  readonly kind: Kind;
  /** `global`, or a heading: `interface Vlan2`, `vlan 2`, `access-list 19`. */
  readonly where: string;
}

/** A difference as people and scripts see it, with no secret. */
export interface Change extends Setting {
  readonly before: string | null;
  readonly after: string | null;
}

/** Every release takes `access-list N …`, so a numbered list is shown that way whichever way the switch has it. */
const listTitle = ({ key }: Line): string => key.replace(/^ip (access-list) \S+ (?=\d+$)/, "$1 ");

export function describeSetting(line: Line, parents: readonly Line[], mask: Mask): Setting {
  const { kind = "line", opens } = line.rule;
  if (parents.length > 0) return { kind, where: parents.map(({ text }) => mask(text)).join(", ") };
  if (kind === "acl") return { kind, where: listTitle(line) };
  return { kind, where: opens !== undefined || line.children.size > 0 ? mask(line.text) : "global" };
}

export function describeChange({ parents, line, before, after }: Difference, mask: Mask): Change {
  const shown = (one: Line | undefined): string | null => {
    if (one === undefined) return null;
    const lines = spelledOut(one.rows?.length ? { ...one, text: listTitle(one) } : one);
    return lines.map((text) => mask(text.trim()).replaceAll("\n", " ")).join("; ");
  };
  return { ...describeSetting(line, parents, mask), before: shown(before), after: shown(after) };
}

/** What follows the keyword of a heading: `Vlan2`, `2`, `19`. */
export const subject = ({ where }: Setting): string => where.slice(where.indexOf(" ") + 1);

export function listed(titles: readonly string[]): string {
  const shown = titles.slice(0, 5).map((title) => `"${title}"`);
  return shown.join(", ") + (titles.length > shown.length ? ` and ${titles.length - shown.length} more` : "");
}

/** A line with the heading that it stands under, for a sentence. */
export function quoted(line: Line, parents: readonly Line[], mask: Mask): string {
  const under = parents.length === 0 ? "" : ` under ${parents.map(({ text }) => mask(text)).join(", ")}`;
  return `"${mask(line.text).split("\n")[0]}"${under}`;
}
