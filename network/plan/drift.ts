import type { SwitchIntent } from "../intent/schema.ts";
import type { SwitchState } from "../ios/state.ts";
import { type Change, describeChange, listed, quoted } from "./change.ts";
import { compare } from "./comparison.ts";
import { vagueNegations } from "./negations.ts";
import { type Drift, obstacles } from "./obstacles.ts";
import type { ChangeRecord } from "./record.ts";
import { unsavedChanges } from "./unsaved.ts";

export type { Drift };

export interface DriftReport {
  /** Where the running configuration differs from the intent. */
  readonly drift: Drift[];
  /** Where a reload would lose something: croft's lines one by one, then all the others as one entry. */
  readonly unsaved: Drift[];
  /** What could not be checked. */
  readonly warnings: string[];
}

/** The changes that a plan would make, and the faults that would stop it. */
export function driftOf(intent: SwitchIntent, state: SwitchState, record?: ChangeRecord): DriftReport {
  const comparison = compare(intent, state, record);
  const { changes, conceded, unchecked, wanted } = comparison;
  const { mask } = wanted;
  const hidden = ({ kind }: Change): boolean => state.vlans === undefined && kind.startsWith("vlan");
  const all = [...changes, ...conceded].map((change) => describeChange(change, mask));
  const rows = [
    ...all
      .filter((change) => !hidden(change))
      .map(({ where, before, after }) => ({ where, expected: after, actual: before })),
    ...[...obstacles(comparison), ...vagueNegations(comparison)].flatMap((obstacle) => obstacle.drift ?? []),
  ];
  const asksVlans = all.some(hidden) || (state.vlans === undefined && intent.vlans.length > 0);
  const warnings = [
    ...(asksVlans
      ? ['The VLANs were not checked: this configuration does not list them. Save "show vlan brief" with it.']
      : []),
    ...wanted.unknown.map((name) => `The secret ${name} was not checked: its value is not at hand.`),
    ...unchecked.map(({ line, parents }) => `${quoted(line, parents, mask)} is not checked.`),
  ];

  const where = "startup-config";
  const expected = "the same as the running configuration";
  const drift = [...new Map(rows.map((row) => [JSON.stringify(row), row])).values()];
  if (intent.save === "never" || state.startup === undefined) return { drift, unsaved: [], warnings };
  if (state.startup === null) return { drift, unsaved: [{ where, expected, actual: null }], warnings };
  const { ours, others } = unsavedChanges(comparison, state.running, state.startup);
  const unsaved = [
    ...ours
      .map((change) => describeChange(change, mask))
      .map((change) => ({ where: `${where}, ${change.where}`, expected: change.after, actual: change.before })),
    ...(others.length > 0 ? [{ where, expected, actual: `differs at ${listed(others)}` }] : []),
  ];
  return { drift, unsaved, warnings };
}
