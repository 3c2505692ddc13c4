import { stanzaTitle, userFinder } from "../tree/references.ts";
import { lineAt } from "../tree/tree.ts";
import { quoted } from "./change.ts";
import type { Comparison } from "./comparison.ts";
import { recipe } from "./sources.ts";

/** Warnings for what a change does to lines that the intent does not mention. */
export function* fallout({ intent, changes, target, wanted, undone }: Comparison): Generator<string> {
  const users = userFinder(target);
  const hasList = (name: string): boolean =>
    ["standard", "extended"].some((type) => target.has(`ip access-list ${type} ${name}`));
  const ownsPool = intent.vlans.some(({ dhcp }) => dhcp !== undefined);
  for (const change of changes) {
    const { line, parents, before, after } = change;
    const name = (): string => quoted(line, parents, wanted.mask);
    const list = /^(?:ip access-group|access-class) (\S+) /.exec(after?.text ?? "")?.[1];
    if (list !== undefined && !hasList(list))
      yield `${name()} names an ACL that does not exist, so it permits everything.`;
    if (before === undefined || lineAt(undone.base, change) === undefined) continue;

    const [user] = after === undefined && parents.length === 0 ? users(line) : [];
    if (user !== undefined) yield `${name()} is removed, though ${stanzaTitle(user)} relies on it.`;
    const isDhcp = parents[0]?.rule.opens === "pool" || line.key.startsWith("ip dhcp excluded-address ");
    if (ownsPool && isDhcp && after === undefined && lineAt(wanted.tree, change) === undefined) {
      yield `${name()} is removed, because "dhcp" owns its pool and its exclusions. To keep it, add it to "config".`;
    }
  }
  for (const { key, origin, children } of intent.vlans.length > 0 ? wanted.tree.values() : []) {
    const isShut = origin === recipe && children.has("ip address") && target.get(key)?.children.has("shutdown");
    if (isShut) yield `"${key}" is shut down, and stays so. To bring it up, add "no shutdown" under it in "config".`;
  }
}
