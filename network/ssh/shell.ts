import type { Connection } from "../intent/connection.ts";
import { configPrompt, rejection, withoutUnasked } from "../ios/dialect.ts";
import { dial } from "./connect.ts";
import { blameUnder, reveal } from "./credentials.ts";
import { CommandRejected, LoginRefused } from "./errors.ts";
import { type Screen, Terminal } from "./terminal.ts";

/** A logged-in command line, at the highest privilege that the intent's secrets give. */
export interface Session {
  /** One command's output, with no echo, prompt, pager or syslog. Throws a `CommandRejected` on an IOS error. */
  run(command: string): Promise<string>;
}

/** These write to flash or compare whole configurations, and say nothing meanwhile. */
const slow = /^(?:write|copy|configure (?:terminal )?revert|configure replace)\b/;
const passwordPrompt = /password: *$/i;
const noPaging = "terminal length 0";

export class Shell implements Session {
  /** `exec`, or what the prompt has in brackets: `config`, `config-if`. */
  mode = "exec";
  readonly #terminal: Terminal;
  readonly #seconds: number;
  #prompt = "";
  #probes = 0;
  #widened = false;
  #queue: Promise<unknown> = Promise.resolve();

  private constructor(terminal: Terminal, seconds: number) {
    this.#terminal = terminal;
    this.#seconds = seconds;
  }

  static async open(connection: Connection): Promise<Shell> {
    const blame = blameUnder();
    const secret = reveal(connection.enableSecret, "enableSecret", blame);
    if (secret !== undefined && /\p{Cc}/u.test(secret)) {
      throw blame("enableSecret", "The enable secret has a line break or a control character in it", "Remove it.");
    }
    const shell = new Shell(new Terminal(await dial(connection)), connection.timeoutSeconds);
    try {
      await shell.#learnPrompt();
      if (secret !== undefined && (shell.#prompt.endsWith(">") || (await shell.privilege()) !== 15)) {
        await shell.#enable(secret);
        // A low privilege may have refused it. If it is refused still, pages get turned.
        await shell.attempt(noPaging);
      }
      return shell;
    } catch (error) {
      shell.close();
      throw error;
    }
  }

  get closed(): boolean {
    return this.#terminal.closed;
  }

  close(): void {
    this.#terminal.close("The session was closed");
  }

  run(command: string): Promise<string> {
    const result = this.#queue.then(() => this.#run(command));
    this.#queue = result.catch(() => {});
    return result;
  }

  /** Like `run`, with undefined for a command that the switch rejects. */
  attempt(command: string): Promise<string | undefined> {
    return this.run(command).catch((error) => (error instanceof CommandRejected ? undefined : Promise.reject(error)));
  }

  /** From 0 to 15; undefined if the switch will not say. */
  async privilege(): Promise<number | undefined> {
    const level = /privilege level is (\d+)/.exec((await this.attempt("show privilege")) ?? "")?.[1];
    return level === undefined ? undefined : Number(level);
  }

  async #run(command: string): Promise<string> {
    // IOS acts on "?" and on control characters as they are typed, and a line break would start a second command.
    if (!/^[ -~]{1,255}$/.test(command) || command.includes("?") || command.trim() === "") {
      throw new Error(`${JSON.stringify(command)} was not sent: a command is one line of ASCII, with no "?".`);
    }
    // Configuration mode cannot set the width, and until then a short line has no need of the round trip.
    if (!this.#widened && (/^conf/.test(command) || this.#prompt.length + command.length > 70)) {
      this.#widened = true;
      await this.#exchange("terminal width 511");
    }
    const shows = /^(?:do )?sh(?:ow?)? /.test(command);
    let raw = await this.#exchange(command.trim());
    if (/^(?:do )?sh(?:ow?)? +log/.test(command)) return this.#checked(command, raw, true);
    // A message can break a line in two, and nothing shows whether it did. Asking again is the sure way.
    for (let again = 0; shows && again < 2 && interrupted(raw); again++) raw = await this.#exchange(command.trim());
    return this.#checked(command, withoutUnasked(raw), shows);
  }

  #checked(command: string, screen: string, shows: boolean): string {
    const text = screen.trimEnd();
    const output = text.slice(0, text.lastIndexOf("\n") + 1);
    // A banner or a description may quote an error, so in a listing only the first line counts.
    const reason = rejection.exec(shows ? (/^[ \n^]*(.*)/.exec(output)?.[1] ?? "") : output)?.[0];
    if (reason !== undefined) throw new CommandRejected(command, reason.trim());
    return output;
  }

  /** What follows the command's echo, up to and including the next prompt. */
  #exchange(command: string): Promise<string> {
    const configures = this.mode !== "exec" || /^conf/.test(command);
    this.#terminal.type(command);
    return this.#terminal.waitFor({
      what: `"${command}"`,
      seconds: this.#seconds * (slow.test(command) ? 4 : 1),
      find: ({ lastLine, text }) => {
        const mode = lastLine === this.#prompt ? "exec" : configures ? configPrompt.exec(lastLine)?.[1] : undefined;
        if (mode === undefined) return undefined;
        // A prompt that comes before the echo was redrawn after a syslog message.
        const output = afterEcho(text(), command);
        if (output === undefined || !withoutUnasked(output).includes(lastLine) || insideBanner(output))
          return undefined;
        this.mode = mode;
        return output;
      },
    });
  }

  /**
   * A banner's line can end in `#`, and a prompt need not. So type something harmless: the prompt is what stands
   * before its echo, once the same text has come again by itself. The first try also turns the pager off.
   */
  async #learnPrompt(): Promise<void> {
    let probe: string | undefined;
    let shown = "";
    const sendProbe = ({ lastLine }: Screen): void => {
      shown = lastLine;
      probe = this.#probes++ === 0 ? noPaging : `!croft${this.#probes}`;
      this.#terminal.type(probe);
    };
    this.#prompt = await this.#terminal.waitFor({
      what: "the login",
      seconds: this.#seconds,
      find: (screen) => {
        const { lastLine, text } = screen;
        if (probe === undefined) {
          if (/[#>$]$/.test(lastLine)) sendProbe(screen);
          return undefined;
        }
        if (lastLine === "" || !afterEcho(text(), probe)?.includes(lastLine)) return undefined;
        const lines = withoutUnasked(shown + text()).split("\n");
        const before = lines.find((line) => line.includes(`${probe}`))?.replace(/(?:terminal length|!croft).*/, "");
        return lastLine === (before?.trim() || shown) || lastLine === shown ? lastLine : undefined;
      },
      onPause: (screen) => this.#probes < 8 && sendProbe(screen),
    });
    // A banner that waited for a key may have swallowed the first try.
    if (this.#probes > 1) await this.attempt(noPaging);
  }

  async #enable(secret: string): Promise<void> {
    const answer = (): Promise<string> =>
      this.#terminal.waitFor({
        what: '"enable"',
        seconds: this.#seconds,
        find: ({ lastLine }) =>
          passwordPrompt.test(lastLine) || /[#>]$/.test(lastLine) || lastLine === this.#prompt ? lastLine : undefined,
      });
    this.#terminal.type("enable");
    let last = await answer();
    if (passwordPrompt.test(last)) {
      this.#terminal.type(secret);
      last = await answer();
    }
    if (passwordPrompt.test(last) || last.endsWith(">")) {
      throw new LoginRefused('The switch refused the enable secret. Check "enableSecret".');
    }
    this.#prompt = last;
  }
}

/** A long line scrolls, so only the end of its echo is sure to be seen; a syslog message can break even that. */
function afterEcho(text: string, command: string): string | undefined {
  const ending = [...command.slice(-10)].map((character) => character.replace(/\W/, "\\$&")).join("\\n*");
  const echo = new RegExp(`${ending} *\\n`);
  const direct = echo.exec(text);
  const echoLine = direct && text.slice(text.lastIndexOf("\n", direct.index) + 1, direct.index);
  if (direct && !echoLine?.includes("LOGGEDCMD")) return text.slice(direct.index + direct[0].length);
  const mended = withoutUnasked(text);
  const broken = echo.exec(mended);
  return broken ? mended.slice(broken.index + broken[0].length) : undefined;
}

/** Whether a message landed before the end of the output, as opposed to after the prompt. */
function interrupted(raw: string): boolean {
  const kept = withoutUnasked(raw).trimEnd();
  return !raw.startsWith(kept);
}

/** A banner in a configuration may hold a line that looks exactly like the prompt. */
function insideBanner(output: string): boolean {
  const last = output.lastIndexOf("\nbanner ");
  return last >= 0 && output.slice(last).split("^C").length === 2;
}
