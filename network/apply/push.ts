import { parseError } from "../ios/dialect.ts";
import { multicastRoutingForms } from "../ios/platform.ts";
import type { SwitchState } from "../ios/state.ts";
import { type Change, lineIn, sameLine } from "../plan/settings.ts";
import { CommandRejected } from "../ssh/errors.ts";
import type { Shell } from "../ssh/shell.ts";

/** Types one stanza in configuration mode, and stops at the first line that is rejected. */
export async function pushStanza(shell: Shell, stanza: readonly string[], signal?: AbortSignal): Promise<void> {
  for (const command of stanza) {
    signal?.throwIfAborted();
    const nested = command.startsWith(" ");
    // IOS would take a line in the wrong mode if it could, and it might mean something else there.
    if (!nested && shell.mode.startsWith("config-")) await shell.run("exit");
    if (nested ? !shell.mode.startsWith("config-") : shell.mode !== "config") {
      throw new Error(`The switch is not in the mode that "${command.trim()}" belongs to, so it was not sent.`);
    }
    await shell.run(command).catch((error) => tryOtherForm(shell, command, error));
  }
}

/** Some platforms require `distributed` and some refuse it, and a model's name is only a hint of which. */
async function tryOtherForm(shell: Shell, command: string, error: unknown): Promise<void> {
  const [one, other] = multicastRoutingForms;
  const form = command === one ? other : command === other ? one : undefined;
  const unknown = error instanceof CommandRejected && parseError.test(error.reason);
  if (form === undefined || !unknown || (await shell.attempt(form)) === undefined) throw error;
}

export async function leaveConfiguration(shell: Shell): Promise<void> {
  if (shell.mode !== "exec") await shell.run("end");
}

/** What is left to do of these changes, given what the switch holds now. */
export function outstanding(changes: readonly Change[], state: SwitchState): Change[] {
  requireVlans(changes, state);
  return changes
    .map((change) => ({ ...change, before: lineIn(state, change) }))
    .filter((change) => !sameLine(change, change.before, change.after));
}

export const touchesVlans = (changes: readonly Change[]): boolean =>
  changes.some(({ where }) => where.startsWith("vlan "));

/** A VLAN that is wrongly taken to be new would be deleted by a rollback, and its ports would go down. */
export function requireVlans(changes: readonly Change[], { vlans }: SwitchState): void {
  if (vlans !== undefined || !touchesVlans(changes)) return;
  throw new Error(
    'The switch refused "show vlan brief", so croft cannot tell which VLANs exist. Allow the user that command, or leave "vlans" out.',
  );
}
