// Telling a command's output from its echo, and from what only looks like a prompt.
import { withoutUnasked } from "../ios/dialect.ts";

/** A switch may echo a letter outside ASCII as anything, or not at all. */
const echoed = (character: string): string => (character > "~" ? ".{0,8}" : character.replace(/\W/, "\\$&"));

/** A long line scrolls, so only the end of its echo is sure to be seen; a syslog message can break even that. */
export function afterEcho(text: string, command: string): string | undefined {
  const ending = [...command.trim()].slice(-10).map(echoed).join("\\n*");
  const echo = new RegExp(`${ending} *\\n`);
  const direct = echo.exec(text);
  const echoLine = direct && text.slice(text.lastIndexOf("\n", direct.index) + 1, direct.index);
  if (direct && !echoLine?.includes("LOGGEDCMD")) return text.slice(direct.index + direct[0].length);
  const mended = withoutUnasked(text);
  const broken = echo.exec(mended);
  return broken ? mended.slice(broken.index + broken[0].length) : undefined;
}

/** Whether a message landed before the end of the output, as opposed to after the prompt. */
export function interrupted(raw: string): boolean {
  const kept = withoutUnasked(raw).trimEnd();
  return !raw.startsWith(kept);
}

/** A banner in a configuration may hold a line that looks exactly like the prompt. */
export function insideBanner(output: string): boolean {
  const last = output.lastIndexOf("\nbanner ");
  return last >= 0 && output.slice(last).split("^C").length === 2;
}
