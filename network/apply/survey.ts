import { IntentError } from "../intent/error.ts";
import { parseArchive } from "../ios/archive.ts";
import { parseConfig } from "../ios/config.ts";
import { parseStartup, type SwitchState } from "../ios/state.ts";
import { parseVersion } from "../ios/version.ts";
import { configuredVlans, parseVlans } from "../ios/vlans.ts";
import { CommandRejected } from "../ssh/errors.ts";
import type { Shell } from "../ssh/shell.ts";

export interface Survey extends SwitchState {
  /** The running configuration as the switch printed it. */
  readonly text: string;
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

/** Whether a revert timer is running; undefined if the switch will not say. */
export async function timerPending(shell: Shell): Promise<boolean | undefined> {
  try {
    const output = await shell.run("show archive config rollback timer");
    return /No Rollback Confirmed/i.test(output) ? false : /Timer (?:type|value)/i.test(output) || undefined;
  } catch (error) {
    if (!(error instanceof CommandRejected)) throw error;
    return /No Rollback Confirmed/i.test(error.reason) ? false : undefined;
  }
}
