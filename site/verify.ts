import { inputName, parseFile } from "../files/text.ts";
import type { SwitchIntent } from "../network/intent/schema.ts";
import { describeTally, type Verified } from "../network/report/outcome.ts";
import { withSession } from "../network/ssh/session.ts";
import { tally } from "../network/verify/check.ts";
import { asksForChecks, judge } from "../network/verify/judge.ts";
import { inspectSwitch } from "../network/verify/live.ts";
import { parseMroute } from "../network/verify/mroute.ts";

export function verifySaved(intent: SwitchIntent, file: string): Verified {
  const table = parseFile(file, (text) => parseMroute(text, { anyCase: true }));
  return { checks: judge(intent, { table }), origin: inputName(file) };
}

export async function verifyLive(
  intent: SwitchIntent,
  options: { readonly wait?: number; readonly strict?: boolean },
  progress: (step: string) => void,
): Promise<Verified> {
  if (!asksForChecks(intent)) return { checks: [], origin: "nothing to verify" };
  const inspection = await withSession(intent, (session) =>
    inspectSwitch(session, intent, {
      waitSeconds: options.wait,
      until: options.strict ? "all-pass" : "settled",
      onPoll: (checks) => progress(`waiting, with ${describeTally(tally(checks))}`),
    }),
  );
  return { ...inspection, origin: intent.host ?? "" };
}
