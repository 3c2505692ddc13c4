import { noRule } from "../tree/rule.ts";
import { type Line, lineAt, siblings, walk } from "../tree/tree.ts";
import { listed, quoted } from "./change.ts";
import type { Comparison } from "./comparison.ts";
import type { Obstacle } from "./obstacles.ts";

/** A `no` line of the intent that names no whole line of the switch, and so leads to no command. */
interface IdleNegation {
  readonly line: Line;
  readonly parents: readonly Line[];
  /** The lines that begin with its words, and stay. */
  readonly longer: Line[];
}

function idleNegations({ wanted, running, target }: Comparison): IdleNegation[] {
  const found: IdleNegation[] = [];
  walk(wanted.tree, (line, parents) => {
    if (!line.rule.adds || !line.text.startsWith("no ") || lineAt(running, { parents, key: line.key })) return;
    const stays = [...(siblings(target, parents)?.values() ?? [])];
    const longer = stays.filter(
      ({ key, value }) => value?.startsWith(`${line.key} `) && !lineAt(wanted.tree, { parents, key }),
    );
    found.push({ line, parents, longer });
  });
  return found;
}

/** Of two lines that the table lacks, the shorter may be a switch of its own, as `mls qos` is beside `mls qos map`. */
const isVague = ({ line, longer }: IdleNegation): boolean =>
  longer.some(({ rule }) => rule !== noRule || line.rule !== noRule);

/** IOS takes `no ip name-server` to mean every server. croft removes only what is named in full, or owned. */
export function vagueNegations(comparison: Comparison): Obstacle[] {
  const { mask } = comparison.wanted;
  return idleNegations(comparison)
    .filter(isVague)
    .map(({ line, parents, longer }) => {
      const lines = longer.map(({ text }) => mask(text));
      return {
        path: [...(line.origin ?? [])],
        what: `${quoted(line, parents, mask)} names only the start of ${listed(lines)}`,
        fix: 'Put "no" before each whole line, or list those first words under "own".',
        drift: {
          where: parents.map(({ text }) => mask(text)).join(", ") || "global",
          expected: mask(line.text),
          actual: lines.join("; "),
        },
      };
    });
}

/** A feature that is on by default shows no line, so croft cannot tell it from one that is off. */
export function unseenDefaults(comparison: Comparison): string[] {
  const { mask } = comparison.wanted;
  return idleNegations(comparison)
    .filter(({ line, longer }) => line.rule === noRule && (longer.length > 0 || !/\d/.test(line.text)))
    .map(({ line, parents, longer }) => {
      const stay = longer.length > 0 ? ` It leaves ${listed(longer.map(({ text }) => mask(text)))} in place.` : "";
      return `${quoted(line, parents, mask)} is not sent, as the switch does not show that very line.${stay} If the feature is on by default, list the line under "unchecked".`;
    });
}
