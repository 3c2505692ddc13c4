import type { SwitchIntent } from "../intent/schema.ts";
import type { Config } from "../ios/config.ts";
import { identifyPlatform } from "../ios/platform.ts";
import type { SwitchState } from "../ios/state.ts";
import { configuredVlans } from "../ios/vlans.ts";
import { type Drift, obstaclesTo } from "./obstacles.ts";
import { changesFor } from "./plan.ts";
import { lineIn, owns, type Setting, sameLine, titleOf } from "./settings.ts";
import { wantedBy } from "./wanted.ts";

export type { Drift };

export interface DriftReport {
  /** Where the running configuration differs from the intent. */
  readonly drift: Drift[];
  /** Where a reload would lose something: croft's lines one by one, then all the others as one entry. */
  readonly unsaved: Drift[];
  /** What could not be checked. */
  readonly warnings: string[];
}

export function driftOf(intent: SwitchIntent, state: SwitchState): DriftReport {
  const all = wantedBy(intent, identifyPlatform(state).multicastRouting);
  const wanted = all.filter(({ where }) => state.vlans !== undefined || !where.startsWith("vlan "));
  const drift = [
    ...changesFor(wanted, state).map(({ where, before, after }) => ({ where, expected: after, actual: before })),
    ...obstaclesTo(intent, state).flatMap((obstacle) => obstacle.drift ?? []),
  ];
  const hidden = 'The VLANs were not checked: this configuration does not list them. Save "show vlan brief" with it.';
  return {
    drift,
    unsaved: intent.save === "never" ? [] : unsavedIn(state, all),
    warnings: wanted.length < all.length ? [hidden] : [],
  };
}

function unsavedIn(state: SwitchState, managed: readonly Setting[]): Drift[] {
  const { running, startup } = state;
  const where = "startup-config";
  const expected = "the same as the running configuration";
  if (startup === undefined) return [];
  if (startup === null) return [{ where, expected, actual: null }];
  const others = foreignDifferences(running, startup, managed);
  return [
    ...unsavedSettings(running, startup, managed),
    ...(others.length > 0 ? [{ where, expected, actual: `differs at ${listed(others)}` }] : []),
  ];
}

/** VLANs count only where the configuration lists them: vlan.dat needs no saving. */
export function unsavedSettings(running: Config, startup: Config, managed: readonly Setting[]): Drift[] {
  const now = { running, vlans: configuredVlans(running) ?? new Map() };
  const saved = { running: startup, vlans: configuredVlans(startup) ?? new Map() };
  return managed.flatMap((setting) => {
    const [expected, actual] = [lineIn(now, setting), lineIn(saved, setting)];
    return sameLine(setting, expected, actual) ? [] : [{ where: `startup-config, ${setting.where}`, expected, actual }];
  });
}

/** A certificate is spelled out in one configuration and is a file name in the other, and NTP rewrites its period. */
const alwaysDiffers = /^(?:crypto pki certificate chain |ntp clock-period )/;

/** The stanzas in which two configurations differ, apart from croft's own lines, by titles that hold no secret. */
export function foreignDifferences(one: Config, other: Config, managed: readonly Setting[]): string[] {
  const ours = (head: string, line?: string): boolean => managed.some((setting) => owns(setting, head, line));
  const differs = (head: string): boolean => {
    const [these, those] = [one.stanzas.get(head), other.stanzas.get(head)];
    if (these !== undefined && those !== undefined && these.join("\n") === those.join("\n")) return false;
    if (alwaysDiffers.test(head)) return false;
    const foreign = (lines: readonly string[] = []): string[] => lines.filter((line) => !ours(head, line));
    if (these !== undefined && those !== undefined) return foreign(these).join("\n") !== foreign(those).join("\n");
    const rest = foreign(these ?? those).filter((line) => !line.startsWith("no "));
    return rest.length > 0 || !(ours(head) || isVlanList(head));
  };
  const heads = new Set([...one.stanzas.keys(), ...other.stanzas.keys()]);
  const [theseVlans, thoseVlans] = [configuredVlans(one) ?? new Map(), configuredVlans(other) ?? new Map()];
  const vlans = [...new Set(theseVlans.keys()).symmetricDifference(thoseVlans)].filter((id) => id !== 1);
  const titles = [...[...heads].filter(differs), ...vlans.map((id) => `vlan ${id}`).filter((head) => !ours(head))];
  return [...new Set(titles.map(titleOf))];
}

/** IOS folds unnamed VLANs into one line, `vlan 2,6-8`, so they are compared by number and not as text. */
const isVlanList = (head: string): boolean => /^vlan [\d,-]+$/.test(head);

export function listed(titles: readonly string[]): string {
  const shown = titles.slice(0, 5).map((title) => `"${title}"`);
  return shown.join(", ") + (titles.length > shown.length ? ` and ${titles.length - shown.length} more` : "");
}
