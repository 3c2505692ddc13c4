import { inputName, parseFile } from "../files/text.ts";
import type { SwitchIntent } from "../network/intent/schema.ts";
import type { SwitchState } from "../network/ios/state.ts";
import { describeTally, type Verified } from "../network/report/outcome.ts";
import { withSession } from "../network/ssh/session.ts";
import { tally } from "../network/verify/check.ts";
import { lacksMulticast, noMulticast } from "../network/verify/evidence.ts";
import { asksForChecks, judge } from "../network/verify/judge.ts";
import { inspectSwitch } from "../network/verify/live.ts";
import { parseMroute } from "../network/verify/mroute.ts";
import { savedMulticastState } from "../network/verify/saved.ts";

/** Judges saved `show ip mroute` output and, if it is given, the `show running-config` of the same switch. */
export function verifySaved(intent: SwitchIntent, file: string, configuration?: SwitchState): Verified {
  const origin = inputName(file);
  const state = configuration && savedMulticastState(configuration);
  const table = parseFile(file, (text) => parseMroute(text, { anyCase: true }));
  const blocked = state && lacksMulticast(state.platform) ? noMulticast : undefined;
  return { checks: judge(intent, { table, state }, blocked), origin, state };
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
