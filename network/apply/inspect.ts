import type { Connection } from "../intent/connection.ts";
import type { SwitchIntent } from "../intent/schema.ts";
import type { Config } from "../ios/config.ts";
import type { SwitchState } from "../ios/state.ts";
import { parseVersion, type Version } from "../ios/version.ts";
import { type DriftReport, driftOf } from "../plan/drift.ts";
import type { Plan } from "../plan/plan.ts";
import type { ChangeRecord } from "../plan/record.ts";
import { withSession } from "../ssh/session.ts";
import type { Shell } from "../ssh/shell.ts";
import { prepare } from "./prepare.ts";
import { hasArchive, survey } from "./survey.ts";

export interface LivePlan extends Plan {
  /** An apply would run `write memory`, which it may have to even with no commands. */
  readonly saves: boolean;
}

/** What `applySwitch` would do. Like everything in this file, it only reads. */
export function planSwitch(intent: SwitchIntent, record?: ChangeRecord): Promise<LivePlan> {
  return withSession(intent, (shell) => livePlan(shell, intent, record));
}

export async function livePlan(shell: Shell, intent: SwitchIntent, record?: ChangeRecord): Promise<LivePlan> {
  const { plan, warnings, saving } = await prepare(shell, intent, record);
  return { ...plan, warnings, saves: saving === "due" };
}

export function driftSwitch(intent: SwitchIntent, record?: ChangeRecord): Promise<DriftReport> {
  return withSession(intent, async (shell) => {
    const { vlans, ports, config, configFile, own } = intent;
    const startup = intent.save !== "never";
    // What is hidden at its default differs by platform, and any of these keys may name a VLAN.
    const anyLine = [ports, config, configFile, own].some((key) => key !== undefined);
    const hasVlans = vlans.length > 0 || anyLine || record?.changes.some(({ kind }) => kind.startsWith("vlan"));
    const state = await survey(shell, { startup, vlans: hasVlans, version: anyLine });
    const report = driftOf(intent, state, record);
    if (!startup || state.startup !== undefined) return report;
    const unread = 'The switch refused "show startup-config", so unsaved changes were not looked for.';
    return { ...report, warnings: [...report.warnings, unread] };
  });
}

/** All that a plan is made from, except the startup configuration. */
export function readSwitchState(connection: Connection): Promise<SwitchState> {
  return withSession(connection, (shell) => survey(shell, { version: true, vlans: true }));
}

export function readRunningConfig(connection: Connection): Promise<Config> {
  return withSession(connection, async (shell) => (await survey(shell, {})).running);
}

export interface SwitchFacts extends Version {
  /** After `enable`, if there is a secret. Planning and applying take 15. Undefined if the switch will not say. */
  readonly privilege: number | undefined;
  /** Whether the revert timer is available. Below privilege 15 the switch does not tell, and this is false. */
  readonly archive: boolean;
}

export function switchFacts(connection: Connection): Promise<SwitchFacts> {
  return withSession(connection, async (shell) => ({
    ...parseVersion(await shell.run("show version")),
    privilege: await shell.privilege(),
    archive: await hasArchive(shell),
  }));
}
