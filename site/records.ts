import type { SwitchIntent } from "../network/intent/schema.ts";
import { type ChangeRecord, parseRecord } from "../network/plan/record.ts";
import { deployedSwitches, predecessors } from "../stacks/switch/identity.ts";
import { exportedResources } from "./drift/deployment.ts";
import { askPulumi, hasPulumi } from "./pulumi.ts";

export interface Records {
  /** What `pulumi up` has changed on each switch, by the name that the switch has now. */
  readonly records: ReadonlyMap<string, ChangeRecord>;
  /** Why there may be records that are not among them. */
  readonly unread?: string;
}

/** With these, the command line plans exactly what `pulumi up` would. A stack that was never deployed has none. */
export async function readRecords(stack: string, switches: Readonly<Record<string, SwitchIntent>>): Promise<Records> {
  const without = (cause: string): Records => ({
    records: new Map(),
    unread: `The stack's state was not read, so lines that the stack file has dropped are left out. ${cause}`,
  });
  if (!hasPulumi()) return without("Pulumi is not installed.");
  let exported: unknown;
  try {
    exported = await askPulumi(stack, "stack", "export", "--show-secrets");
  } catch (error) {
    const { message } = error as Error;
    return message.includes("no stack named") ? { records: new Map() } : without(message);
  }
  const found = predecessors(switches, deployedSwitches(exportedResources(exported)));
  return { records: new Map([...found].map(([name, { record }]) => [name, parseRecord(record)])) };
}
