import type { Applied } from "../../network/apply/transaction.ts";
import { type ChangeRecord, parseRecord } from "../../network/plan/record.ts";
import { type Check, flowLabel } from "../../network/verify/check.ts";
import { asksForChecks } from "../../network/verify/judge.ts";
import { onSwitch, say } from "./reach.ts";
import type { Declared, Stored } from "./state.ts";

/** Time for PIM to build its lists. The wait ends as soon as no check fails. */
const convergenceSeconds = 20;

const title = (check: Check): string => `${check.check} ${flowLabel(check)}`;

/** The applies under way. A flow may cross several switches, so none is judged while another is being changed. */
const changing = new Set<Promise<unknown>>();

/** With these three, Pulumi keeps the record for `destroy`, and tries again on the next `up`. */
function partialFailure(message: string, declared: Declared, record: ChangeRecord): Error {
  const stored: Stored = { ...declared, record, drift: [], verdicts: {}, unfinished: true };
  return Object.assign(new Error(message), {
    id: declared.name,
    properties: JSON.parse(JSON.stringify(stored)),
    reasons: [message],
  });
}

async function apply(declared: Declared, earlier: Stored | undefined): Promise<Applied> {
  const { ApplyError } = await import("../../network/apply/failure.ts");
  const told = new Set<string>();
  const onWarning = (warning: string): void => {
    if (!told.has(warning)) say(declared, warning);
    told.add(warning);
  };
  const applied = await onSwitch(declared, ({ applySwitch }, intent, signal) =>
    applySwitch(intent, { signal, onWarning, record: earlier && parseRecord(earlier.record) }),
  ).catch((error: Error) => {
    const record = error.cause instanceof ApplyError ? error.cause.record : undefined;
    throw record === undefined ? error : partialFailure(error.message, declared, record);
  });
  const { commands, warnings, save, record } = applied;
  say(declared, commands.length > 0 ? "entered" : "the switch has every line already, so none was entered", commands);
  for (const warning of warnings) onWarning(warning);
  if (save !== "failed") return applied;
  throw partialFailure(`${declared.name} is configured, but not saved. Run "pulumi up" again.`, declared, record);
}

async function verify(declared: Declared): Promise<Stored["verdicts"]> {
  const checks = await onSwitch(declared, async ({ withSession, verifySwitch }, intent) => {
    if (!asksForChecks(intent)) return [];
    while (changing.size > 0) await Promise.allSettled(changing);
    return withSession(intent, (session) => verifySwitch(session, intent, { waitSeconds: convergenceSeconds }));
  });
  const failures = checks.filter(({ status }) => status === "fail");
  if (failures.length === 0) return Object.fromEntries(checks.map((each) => [title(each), each.status]));
  throw new Error(
    failures.map((each) => `${declared.name}: ${title(each)} fails. ${each.cause} ${each.fix}`).join("\n"),
  );
}

/** Applies, saves and verifies. Whatever fails once the switch has changed, Pulumi is given the record. */
export async function converge(declared: Declared, earlier?: Stored): Promise<Stored> {
  const applying: Promise<Applied> = apply(declared, earlier).finally(() => changing.delete(applying));
  changing.add(applying);
  const { record } = await applying;
  const verdicts = await verify(declared).catch((error: Error) => {
    throw partialFailure(`${error.message}\n${declared.name} is configured, but not verified.`, declared, record);
  });
  return { ...declared, record, drift: [], verdicts };
}
