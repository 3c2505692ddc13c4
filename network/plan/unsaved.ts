import type { Config } from "../ios/config.ts";
import { configuredVlans } from "../ios/vlans.ts";
import { stanzaTitle } from "../tree/references.ts";
import { type Difference, differences, lineAt, slotId, type Tree } from "../tree/tree.ts";
import type { Comparison } from "./comparison.ts";
import { targetTree } from "./target.ts";

export interface Unsaved {
  /** From the startup configuration to the running one, in the places that croft answers for. */
  readonly ours: Difference[];
  /** The stanzas of all the other differences, by titles that hold no secret. */
  readonly others: string[];
}

/** What a reload would lose. VLANs count only where the configuration lists them: vlan.dat needs no saving. */
export function unsavedChanges(comparison: Comparison, running: Config, startup: Config | null): Unsaved {
  const { reader, wanted, past, changes, unchecked } = comparison;
  if (startup !== null && sameText(running, startup)) return { ours: [], others: [] };
  const saved: Tree = reader.tree(startup ?? { stanzas: new Map() });
  const all = differences(saved, reader.tree(running));
  // What the intent would change in the startup configuration is croft's too, such as a line that `own` removed.
  const implied =
    all.length === 0
      ? []
      : differences(saved, targetTree(saved, wanted, reader, configuredVlans(running) !== undefined));
  const touched = new Set([...past, ...changes, ...unchecked, ...implied].map(slotId));
  const isOurs = (change: Difference): boolean => {
    const { parents, line } = change;
    if (touched.has(slotId(change)) || lineAt(wanted.tree, change) !== undefined) return true;
    // IOS gives a new interface some "no" lines of its own accord.
    const [parent] = parents;
    return parent !== undefined && line.text.startsWith("no ") && touched.has(parent.key);
  };
  const { ours = [], others = [] } = Object.groupBy(all, (change) => (isOurs(change) ? "ours" : "others"));
  return { ours, others: [...new Set(others.map(stanzaTitle))] };
}

function sameText(one: Config, other: Config): boolean {
  const settings = ({ stanzas }: Config): string =>
    [...stanzas].filter(([head]) => !head.startsWith("crypto pki certificate chain ")).join("\n");
  return settings(one) === settings(other);
}
