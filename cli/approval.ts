import { planSwitch } from "../network/apply/inspect.ts";
import type { LoadedIntent } from "../site/intent.ts";
import { type FleetOptions, runFleet, succeeded } from "./fleet.ts";
import { formatPlan } from "./plan-text.ts";
import { ask } from "./questions.ts";
import type { StackRecords } from "./stack-records.ts";

interface Approval {
  /** The commands that were shown, for each switch that could be planned. */
  readonly plans: ReadonlyMap<string, string[]>;
  readonly failures: { name: string; error: string }[];
}

/** Shows the plans, and throws unless a person agrees. No session is held open while they think. */
export async function askApproval(
  loaded: LoadedIntent,
  records: StackRecords,
  options: FleetOptions,
): Promise<Approval> {
  const outcomes = await runFleet(loaded, options, (intent, name) => planSwitch(intent, records.get(name)));
  const planned = succeeded(outcomes);
  const due = planned.filter(({ result }) => result.commands.length > 0 || result.saves);
  for (const { name, result } of due) console.error(formatPlan(name, result));
  if (due.length > 0 && !(await agrees(`Apply to ${due.map(({ name }) => name).join(", ")}? [y/N] `))) {
    throw new Error("Nothing was changed. To apply, answer yes, or add --yes.");
  }
  return {
    plans: new Map(planned.map(({ name, result }) => [name, result.commands])),
    failures: outcomes.filter((outcome) => "error" in outcome),
  };
}

async function agrees(question: string): Promise<boolean> {
  if (!process.stdin.isTTY) return false;
  // Ctrl-C and Ctrl-D reject the question.
  const answer = await ask(question).catch(() => "");
  return /^y(?:es)?$/i.test(answer.trim());
}
