import type { Check, Status } from "../verify/check.ts";
import type { MulticastState } from "../verify/evidence.ts";

export interface Verified {
  readonly checks: readonly Check[];
  /** The host that was asked, or the file that was read. */
  readonly origin: string;
  readonly state?: MulticastState | undefined;
}

/** A switch that could not be verified has an error in place of its checks. */
export type Outcome = { readonly name: string } & ({ readonly result: Verified } | { readonly error: string });

export interface Report {
  readonly switches: readonly Outcome[];
  readonly at: Date;
  /** An idle check counts as a failure. */
  readonly strict: boolean;
}

export function outcomeChecks(outcome: Outcome): readonly Check[] {
  return "result" in outcome ? outcome.result.checks : [];
}

/** `1 pass, 1 fail, 2 idle`. */
export function describeTally(counts: Record<Status, number>): string {
  return `${counts.pass} pass, ${counts.fail} fail, ${counts.idle} idle`;
}
