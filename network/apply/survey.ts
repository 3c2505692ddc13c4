import { IntentError } from "../intent/error.ts";
import { parseArchive } from "../ios/archive.ts";
import { parseConfig } from "../ios/config.ts";
import { parseStartup, type SwitchState } from "../ios/state.ts";
import { parseVersion } from "../ios/version.ts";
import { configuredVlans, parseVlans } from "../ios/vlans.ts";
import type { Comparison } from "../plan/comparison.ts";
import { CommandRejected } from "../ssh/errors.ts";
import type { Shell } from "../ssh/shell.ts";
import type { Tree } from "../tree/tree.ts";

export interface Survey extends SwitchState {
  /** The running configuration as the switch printed it. */
  readonly text: string;
  /** The VLANs are those of `show vlan brief`, not those of the configuration alone. */
  readonly vlanTable: boolean;
}

/** Each costs a command, so a caller asks only for what it needs. */
export interface Extras {
  readonly version?: boolean;
  readonly startup?: boolean;
  readonly vlans?: boolean;
}

export async function survey(shell: Shell, extras: Extras): Promise<Survey> {
  const text = await shell.run("show running-config").catch((error) => explainRefusal(shell, error));
  const running = await Promise.try(parseConfig, text).catch((error) => explainRefusal(shell, error));
  const version = extras.version ? await shell.attempt("show version") : undefined;
  const startup = extras.startup ? await shell.attempt("show startup-config") : undefined;
  const vlans = extras.vlans ? await shell.attempt("show vlan brief") : undefined;
  return {
    text,
    vlanTable: vlans !== undefined,
    running,
    version: version === undefined ? undefined : parseVersion(version),
    startup: startup === undefined ? undefined : parseStartup(startup),
    vlans: vlans === undefined ? configuredVlans(running) : parseVlans(vlans),
  };
}

/** Below privilege 15, IOS calls `show running-config` invalid input, or shows only what the user may configure. */
async function explainRefusal(shell: Shell, error: Error): Promise<never> {
  const level = shell.closed ? undefined : await shell.privilege();
  if (level !== undefined && level < 15) {
    const what = `The user is at privilege level ${level}, and reading the configuration takes 15`;
    throw new IntentError([{ path: ["username"], what, fix: 'Add "enableSecret", or log in as a user at level 15.' }]);
  }
  if (error instanceof CommandRejected || shell.closed) throw error;
  throw new Error('The switch\'s answer to "show running-config" is not a whole IOS configuration.', { cause: error });
}

export async function hasArchive(shell: Shell): Promise<boolean> {
  const output = await shell.attempt("show archive");
  return output !== undefined && parseArchive(output).enabled;
}

/** The whole configuration again, to be held against what `comparison` was made from. */
export async function readBack(
  shell: Shell,
  { reader, running, changes }: Comparison,
  vlanTable: boolean,
): Promise<Survey & { tree: Tree }> {
  const found = await survey(shell, { vlans: vlanTable });
  if (found.vlanTable !== vlanTable)
    throw new Error('The switch refused "show vlan brief", so its VLANs cannot be read back.');
  const tree = reader.tree(found.running, found.vlans);
  // VTP brings in the changes of other switches at any time. Undoing one here would undo it in the whole domain.
  const planned = new Set(changes.map(({ parents, key }) => parents[0]?.key ?? key));
  for (const [key, { rule }] of configuredVlans(found.running) === undefined ? [...tree, ...running] : []) {
    if (rule.kind !== "vlan" || planned.has(key)) continue;
    const earlier = running.get(key);
    if (earlier === undefined) tree.delete(key);
    else tree.set(key, earlier);
  }
  return { ...found, tree };
}
