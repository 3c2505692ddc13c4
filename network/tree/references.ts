import { names } from "./rules.ts";
import { type Line, type Slot, type Tree, walk } from "./tree.ts";

/** A line that relies on another. */
export interface User extends Slot {
  readonly line: Line;
}

/** Finds the lines of a tree that use what a line defines. The tree is read once for each kind of name, when asked. */
export function userFinder(tree: Tree): (definition: Line) => User[] {
  const indexes = new Map<RegExp, Map<string, User[]>>();
  return ({ key }) => {
    const kind = names.find(({ defined }) => defined.test(key));
    if (kind === undefined) return [];
    const index = indexes.get(kind.used) ?? usersByName(tree, kind.defined, kind.used);
    indexes.set(kind.used, index);
    return index.get(kind.defined.exec(key)?.[1] ?? "") ?? [];
  };
}

function usersByName(tree: Tree, defined: RegExp, used: RegExp): Map<string, User[]> {
  const index = new Map<string, User[]>();
  walk(tree, (line, parents) => {
    const found = used.exec(line.value ?? "")?.[1];
    if (found === undefined || defined.test(line.key) || /^(?:no|description|banner) /.test(line.text)) return;
    for (const name of found.split(" ")) {
      if (!index.has(name)) index.set(name, []);
      index.get(name)?.push({ parents, key: line.key, line });
    }
  });
  return index;
}

/** Names the stanza of a place by its first two words, which stop short of any password, key or community. */
export function stanzaTitle({ parents, key }: Slot): string {
  const heading = (parents[0]?.key ?? key).replace(/^ip (access-list) \S+ (?=\d+$)/, "$1 ");
  return heading.split(/\s/, 2).join(" ");
}
