import { interruption } from "../run.ts";

/** One row of the table that `croft lab up` ends with. */
export interface Finding {
  readonly what: string;
  readonly status: "pass" | "fail" | "idle";
  readonly evidence: string;
}

/** A pass with the evidence that `gather` gives, or a failure with the reason that it throws. */
export async function finding(what: string, gather: () => Promise<string>): Promise<Finding> {
  try {
    return { what, status: "pass", evidence: await gather() };
  } catch (error) {
    interruption.signal.throwIfAborted();
    return { what, status: "fail", evidence: (error as Error).message.replace(/\s+/g, " ") };
  }
}

export function untried(what: string, why: string): Finding {
  return { what, status: "idle", evidence: `Not tried: ${why}` };
}
