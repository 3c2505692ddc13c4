import type { Connection } from "../intent/connection.ts";
import { configPrompt, confirmations, rejection, textInvitation, withoutUnasked } from "../ios/dialect.ts";
import { withoutTimestamp } from "../text/transcript.ts";
import { dial } from "./connect.ts";
import { blameUnder, reveal } from "./credentials.ts";
import { afterEcho, insideBanner, interrupted } from "./echo.ts";
import { readEntry, withoutHidden } from "./entry.ts";
import { CommandRejected } from "./errors.ts";
import { enable, learnPrompt, noPaging } from "./greeting.ts";
import { type Screen, Terminal } from "./terminal.ts";

/** A logged-in command line, at the highest privilege that the intent's secrets give. */
export interface Session {
  /** One command's output, with no echo, prompt, pager or syslog. Throws a `CommandRejected` on an IOS error. */
  run(command: string): Promise<string>;
}

/** These write to flash or compare whole configurations, and say nothing meanwhile. */
const slow = /^(?:write|copy|configure (?:terminal )?revert|configure replace)\b/;
/** After these, the hostname in the prompt may be a new one. */
const renames = /^(?:end|configure (?:revert now|replace .*))$/;

export class Shell implements Session {
  /** `exec`, or what the prompt has in brackets: `config`, `config-if`. */
  mode = "exec";
  readonly #terminal: Terminal;
  readonly #seconds: number;
  #prompt = "";
  #lastPrompt = "";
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
    const { username = "", timeoutSeconds: seconds } = connection;
    const terminal = new Terminal(await dial(connection));
    const shell = new Shell(terminal, seconds);
    try {
      const { prompt, tries } = await learnPrompt(terminal, seconds);
      shell.#prompt = prompt;
      if (tries > 1) await shell.attempt(noPaging);
      if (secret !== undefined && (shell.#prompt.endsWith(">") || (await shell.privilege()) !== 15)) {
        shell.#prompt = await enable(terminal, { username, secret, prompt, seconds });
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
    return this.#inTurn(() => this.#run(command));
  }

  /**
   * Types one entry in configuration mode: a line, or a whole banner, macro or certificate. It confirms what the line
   * asks to have confirmed. `shown` stands for the entry in errors, so that a secret in it stays out of them.
   */
  enter(entry: string, { shown = entry }: { readonly shown?: string } = {}): Promise<string> {
    return this.#inTurn(() => this.#enter(entry, shown.trim().replace(/\n.*/s, "")));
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

  #inTurn(work: () => Promise<string>): Promise<string> {
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => {});
    return result;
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
    if (/^(?:do )?sh(?:ow?)? +log/.test(command)) return checked(command, raw, true);
    // A message can break a line in two, and nothing shows whether it did. Asking again is the sure way.
    for (let again = 0; shows && again < 2 && interrupted(raw); again++) raw = await this.#exchange(command.trim());
    return checked(command, withoutUnasked(raw), shows);
  }

  async #enter(entry: string, name: string): Promise<string> {
    const { line, text } = readEntry(entry, name);
    if (this.mode === "exec") throw new Error(`"${name}" was not sent: the switch is not in configuration mode.`);
    const waiting = { what: `"${name}"`, seconds: this.#seconds };
    const reply = confirmations.find((known) => known.line.test(line.trim()));
    // Ctrl-V makes the next key plain text, where `?` would ask for help.
    this.#terminal.type(line.replaceAll("?", "\x16?"), reply);
    const invited = (screen: Screen): "" | undefined =>
      text.length > 0 && textInvitation.test(afterEcho(screen.text(), line) ?? "") ? "" : undefined;
    let output = await this.#terminal.waitFor({
      ...waiting,
      find: (screen) => invited(screen) ?? this.#output(screen, line),
    });
    // The text goes only to a switch that has asked for it, and a line at a time, since its input buffer is small.
    for (const [index, each] of output === "" ? text.entries() : []) {
      this.#terminal.type(each);
      const find = (screen: Screen): string | undefined =>
        index === text.length - 1 ? this.#output(screen, each) : /\n/.exec(withoutUnasked(screen.text()))?.[0];
      output = await this.#terminal.waitFor({ ...waiting, find });
    }
    const reason = rejection.exec(withoutUnasked(output))?.[0];
    if (reason !== undefined) throw new CommandRejected(name, withoutHidden(reason.trim(), line, name));
    return checked(name, withoutUnasked(output), false);
  }

  #exchange(command: string): Promise<string> {
    this.#terminal.type(command);
    return this.#terminal.waitFor({
      what: `"${command}"`,
      seconds: this.#seconds * (slow.test(command) ? 4 : 1),
      find: (screen) => this.#output(screen, command),
    });
  }

  /** What follows the command's echo, up to and including the next prompt, once that has come. */
  #output({ lastLine, text }: Screen, command: string): string | undefined {
    const renamed = renames.test(command.trim()) && lastLine !== this.#lastPrompt && /^\w[^\s#]*#$/.test(lastLine);
    const configures = this.mode !== "exec" || /^conf/.test(command);
    const mode = lastLine === this.#prompt || renamed ? "exec" : configures && configPrompt.exec(lastLine)?.[1];
    if (!mode) return undefined;
    // A prompt that comes before the echo was redrawn after a syslog message.
    const output = afterEcho(text(), command);
    if (output === undefined || !withoutUnasked(output).includes(lastLine) || insideBanner(output)) return undefined;
    if (renamed) this.#prompt = lastLine;
    this.#lastPrompt = lastLine;
    this.mode = mode;
    return output;
  }
}

/** The output without the prompt that ends it. */
function checked(command: string, screen: string, shows: boolean): string {
  const text = withoutTimestamp(screen).trimEnd();
  const output = text.slice(0, text.lastIndexOf("\n") + 1);
  // A banner or a description may quote an error, so in a listing only the first line counts.
  const reason = rejection.exec(shows ? (/^[ \n^]*(.*)/.exec(output)?.[1] ?? "") : output)?.[0];
  if (reason !== undefined) throw new CommandRejected(command, reason.trim());
  return output;
}
