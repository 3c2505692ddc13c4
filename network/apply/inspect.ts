import type { Connection } from "../intent/connection.ts";
import type { SwitchIntent } from "../intent/schema.ts";
import type { Config } from "../ios/config.ts";
import { parseVersion, type Version } from "../ios/version.ts";
import { type DriftReport, driftOf } from "../plan/drift.ts";
import { type Plan, planFor } from "../plan/plan.ts";
import type { ChangeRecord } from "../plan/record.ts";
import { withSession } from "../ssh/session.ts";
import { requireVlans } from "./push.ts";
import { needsSaving, objectionToSaving } from "./save.ts";
import { hasArchive, survey } from "./survey.ts";
import { noTimer } from "./transaction.ts";

export interface LivePlan extends Plan {
  /** An apply would run `write memory`, which it may have to even with no commands. */
  readonly saves: boolean;
}

/** What `applySwitch` would do. Like everything in this file, it only reads. */
export function planSwitch(intent: SwitchIntent, record?: ChangeRecord): Promise<LivePlan> {
  return withSession(intent, async (shell) => {
    const state = await survey(shell, { version: true, startup: intent.save !== "never", vlans: true });
    const plan = planFor(intent, state, record);
    requireVlans(plan.changes, state);
    const changes = plan.commands.length > 0;
    const due = intent.save !== "never" && (changes || needsSaving(state, plan.managed));
    const objection = due ? objectionToSaving(intent, state, plan.managed) : undefined;
    const warnings = [
      ...plan.warnings,
      ...(changes && !(await hasArchive(shell)) ? [noTimer] : []),
      ...(objection === undefined ? [] : [`croft will not save, because ${objection}`]),
    ];
    return { ...plan, warnings, saves: due && objection === undefined };
  });
}

export function driftSwitch(intent: SwitchIntent): Promise<DriftReport> {
  return withSession(intent, async (shell) => {
    const startup = intent.save !== "never";
    const state = await survey(shell, { startup, vlans: intent.vlans.length > 0 });
    const report = driftOf(intent, state);
    if (!startup || state.startup !== undefined) return report;
    const unread = 'The switch refused "show startup-config", so unsaved changes were not looked for.';
    return { ...report, warnings: [...report.warnings, unread] };
  });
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
