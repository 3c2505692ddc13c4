import { parseError } from "../ios/dialect.ts";
import { multicastRoutingForms } from "../ios/platform.ts";
import { CommandRejected } from "../ssh/errors.ts";
import type { Shell } from "../ssh/shell.ts";
import type { Mask } from "../tree/secrets.ts";

/** More than any stanza is deep. */
const mostExits = 6;

/** Types one stanza in configuration mode, and stops at the first line that is rejected. */
export async function pushStanza(
  shell: Shell,
  stanza: readonly string[],
  mask: Mask,
  signal?: AbortSignal,
): Promise<void> {
  // The mode that the lines of each depth belong to, as the prompt showed it after their heading.
  const modes = ["config"];
  for (const command of stanza) {
    signal?.throwIfAborted();
    const depth = command.search(/\S/);
    const shown = mask(command);
    const isOutside = (): boolean => shell.mode === "config" || shell.mode === "exec";
    for (let exits = 0; shell.mode !== modes[depth] && !isOutside() && exits < mostExits; exits++)
      await shell.run("exit");
    // IOS would take a line in the wrong mode if it could, and it might mean something else there.
    if (shell.mode !== modes[depth] || (depth > 0 && isOutside())) {
      throw new Error(`The switch is not in the mode that "${shown.trim()}" belongs to, so it was not sent.`);
    }
    await shell.enter(command, { shown }).catch((error) => tryOtherForm(shell, command, error));
    if (depth > 0 && isOutside())
      throw new Error(
        `The switch took "${shown.trim()}" as a global line, not as one under "${mask(stanza[0] ?? "")}".`,
      );
    modes[depth + 1] = shell.mode;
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
