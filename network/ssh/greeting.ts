// From a new shell channel to a known prompt, at the privilege that the secrets give.
import { rejection, withoutUnasked } from "../ios/dialect.ts";
import { afterEcho } from "./echo.ts";
import { LoginRefused, SessionLost } from "./errors.ts";
import type { Screen, Terminal } from "./terminal.ts";

export const noPaging = "terminal length 0";

/**
 * A banner's line can end in `#`, and a prompt need not. So type something harmless: the prompt is what stands
 * before its echo, once the same text has come again by itself. The first try also turns the pager off, unless a banner
 * that waited for a key has swallowed it.
 */
export async function learnPrompt(terminal: Terminal, seconds: number): Promise<{ prompt: string; tries: number }> {
  let probe: string | undefined;
  let tries = 0;
  let shown = "";
  let lastWords = "";
  const sendProbe = ({ lastLine }: Screen): undefined => {
    shown = lastLine;
    probe = tries++ === 0 ? noPaging : `!croft${tries}`;
    terminal.type(probe);
  };
  const find = (screen: Screen): string | undefined => {
    const { lastLine, text } = screen;
    lastWords = lastLine || lastWords;
    if (probe === undefined) return /[#>$]$/.test(lastLine) ? sendProbe(screen) : undefined;
    if (lastLine === "" || !afterEcho(text(), probe)?.includes(lastLine)) return undefined;
    const lines = withoutUnasked(shown + text()).split("\n");
    const before = lines.find((line) => line.includes(`${probe}`))?.replace(/(?:terminal length|!croft).*/, "");
    return lastLine === (before?.trim() || shown) || lastLine === shown ? lastLine : undefined;
  };
  const onPause = (screen: Screen): undefined => (tries < 8 ? sendProbe(screen) : undefined);
  const prompt = await terminal.waitFor({ what: "the login", seconds, find, onPause }).catch((error: Error) => {
    if (lastWords === "" || error.name !== "SessionLost") throw error;
    const quoted = JSON.stringify(lastWords.slice(-200));
    if (!rejection.test(lastWords)) throw new SessionLost(`${error.message} Its last words were ${quoted}.`);
    throw new LoginRefused(`The switch said ${quoted} and hung up. Check that the user is allowed a command line.`);
  });
  return { prompt, tries };
}

interface Enabling {
  readonly username: string;
  readonly secret: string;
  readonly prompt: string;
  readonly seconds: number;
}

/** Resolves to the new prompt. A TACACS+ server words the question as it likes, and may ask for the user first. */
export async function enable(terminal: Terminal, { username, secret, prompt, seconds }: Enabling): Promise<string> {
  const isPrompt = (line: string): boolean => /[#>]$/.test(line) || line === prompt;
  const answer = (typed: string): Promise<string> => {
    terminal.type(typed);
    return terminal.waitFor({
      what: '"enable"',
      seconds,
      find: ({ lastLine, unfinished }) =>
        isPrompt(lastLine) ||
        /password:$/i.test(lastLine) ||
        (unfinished && /^[a-z][^%]*[a-z)\]] ?[:?]$/i.test(lastLine))
          ? lastLine
          : undefined,
      onPause: ({ lastLine, unfinished }) => (unfinished && !typed.startsWith(lastLine) ? lastLine : undefined),
    });
  };
  let last = await answer("enable");
  if (/^(?:user ?name|login):$/i.test(last)) last = await answer(username);
  if (!isPrompt(last)) last = await answer(secret);
  if (isPrompt(last) && !last.endsWith(">")) return last;
  throw new LoginRefused('The switch refused the enable secret. Check "enableSecret".');
}
