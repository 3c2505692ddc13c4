import type { LivePlan } from "../../network/apply/inspect.ts";
import { withoutSettings } from "../../network/intent/schema.ts";
import { parseRecord } from "../../network/plan/record.ts";
import { onSwitch, say } from "./reach.ts";
import type { Declared, Stored } from "./state.ts";

/** Prints the plan that `up` will act on. A plan that is refused fails the preview; a switch that is out of reach does not. */
export async function previewChange(declared: Declared, earlier?: Stored, restoring = false): Promise<void> {
  const { livePlan } = await import("../../network/apply/inspect.ts");
  let reached = false;
  let plan: LivePlan;
  try {
    plan = await onSwitch(declared, ({ withSession }, intent) =>
      withSession(intent, (shell) => {
        reached = true;
        return livePlan(shell, restoring ? withoutSettings(intent) : intent, earlier && parseRecord(earlier.record));
      }),
    );
  } catch (error) {
    if (reached) throw error;
    console.log((error as Error).message);
    return say(declared, "the switch could not be read, so this preview lacks its commands");
  }
  const { commands, warnings, saves } = plan;
  const heading = restoring ? `to restore ${declared.login.host}, croft will enter` : "croft will enter";
  if (commands.length > 0) say(declared, heading, commands);
  else say(declared, `there is no command to enter${saves ? ", but croft's lines will be saved" : ""}`);
  for (const warning of warnings) say(declared, warning);
}
