import type { ChangeRecord } from "../network/plan/record.ts";
import type { IntentOptions, LoadedIntent } from "../site/intent.ts";
import { warningLines } from "./plan-text.ts";
import type { SavedConfigOptions } from "./saved-config.ts";

export type StackRecords = ReadonlyMap<string, ChangeRecord>;

/** Each switch's record from the stack's state. An intent file has none, and work on a saved file asks for no passphrase. */
export async function stackRecords(
  { stack, runningConfig }: IntentOptions & SavedConfigOptions,
  { switches }: LoadedIntent,
): Promise<StackRecords> {
  if (stack === undefined || runningConfig !== undefined || Object.keys(switches).length === 0) return new Map();
  const { readRecords } = await import("../site/records.ts");
  const { records, unread } = await readRecords(stack, switches);
  if (unread !== undefined) console.error(warningLines([unread.replaceAll("\n", " ")]).join("\n"));
  return records;
}
