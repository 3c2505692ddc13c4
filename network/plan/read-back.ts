import type { Mask } from "../tree/secrets.ts";
import { type Difference, differences, lineAt, meets, slotId, type Tree } from "../tree/tree.ts";
import { quoted } from "./change.ts";
import type { Comparison } from "./comparison.ts";

/** Where a whole configuration, read back after a change, is neither what was planned nor what the rules foresee. */
export function surprises({ running, target, changes }: Comparison, actual: Tree): Difference[] {
  const planned = new Set(changes.map(slotId));
  const disturbed = [...new Set(changes.flatMap(({ line }) => line.rule.disturbs ?? []))];
  return differences(target, actual).filter((found) => {
    const { parents, line, before: expected, after: shown } = found;
    if (planned.has(slotId(found))) return !meets(shown, expected);
    if (disturbed.some((pattern) => pattern.test(line.text))) return false;
    // IOS gives a new or newly routed interface some "no" lines of its own accord.
    const [parent] = parents;
    const isNew = parent && (!running.has(parent.key) || planned.has(slotId({ parents: [parent], key: "switchport" })));
    return !(isNew && line.text.startsWith("no ") && lineAt(target, found) === undefined);
  });
}

/** Differences from what was expected, as a clause that follows "it". */
export function describeSurprises(found: readonly Difference[], mask: Mask): string {
  const clauses = found.slice(0, 8).map(({ parents, line, before, after }) => {
    if (before && after) {
      if (after.rows) return `has other entries in "${after.text}"`;
      return `has ${quoted(after, parents, mask)} in place of ${quoted(before, [], mask)}`;
    }
    return `${after ? "has" : "lacks"} ${quoted(line, parents, mask)}`;
  });
  return (
    clauses.join(", and ") +
    (found.length > clauses.length ? `, and differs in ${found.length - clauses.length} more lines` : "")
  );
}
