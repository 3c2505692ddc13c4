import { type Action, type Context, type Dialog, InvalidInput } from "./commands/context.ts";
import { unauthorized } from "./commands/exec.ts";
import { compilePattern, filters } from "./commands/filters.ts";
import type { Grammar, Parse } from "./commands/grammar.ts";
import { modeGrammar } from "./commands/modes.ts";
import type { Device } from "./device.ts";

type Failure = Exclude<Parse<unknown>, { outcome: "match" }>;

const doPrefix = /^\s*do +(?=\S)/i;

/** The IOS command line of one login: a line goes in, and its output comes back. */
export class Shell {
  readonly context: Context;

  constructor(device: Device, dialog: Dialog, privilege: number) {
    this.context = { device, dialog, privilege, mode: undefined, targets: [], length: 24, width: 80, ended: false };
  }

  get prompt(): string {
    const { device, mode, privilege } = this.context;
    if (mode) return `${device.hostname.slice(0, 20)}(${mode})#`;
    const escapes: Record<string, string> = {
      "%h": device.hostname,
      "%n": "1",
      "%p": privilege === 15 ? "#" : ">",
      "%s": " ",
    };
    return (device.root.value("prompt") ?? "%h%p").replace(/%[hnps]/g, (code) => escapes[code] ?? code);
  }

  async execute(line: string): Promise<string> {
    if (/^\s*(!|$)/.test(line)) return "";
    const { mode } = this.context;
    const start = mode ? doPrefix.exec(line)?.[0].length : 0;
    try {
      if (start === undefined) return await this.#configure(line);
      const output = await this.#exec(line, start);
      if (mode) this.context.mode = mode;
      return output;
    } catch (error) {
      if (!(error instanceof InvalidInput)) throw error;
      const column = [...line.matchAll(/\S+/g)].at(-error.fromEnd)?.index ?? 0;
      return this.explain({ outcome: "invalid", column }, line);
    }
  }

  /** What `?` prints after this much of a line. */
  help(line: string): string {
    const { grammar, rest } = this.#grammarAt(line);
    return grammar.help(rest) ?? "% Unrecognized command";
  }

  /** What Tab adds to this much of a line. */
  complete(line: string): string {
    const { grammar, rest } = this.#grammarAt(line);
    const [keyword, rival] = /\S$/.test(rest) ? grammar.completions(rest) : [];
    return keyword && !rival ? `${keyword.slice(rest.length - rest.lastIndexOf(" ") - 1)} ` : "";
  }

  explain(failure: Failure, line: string, offset = 0): string {
    if (failure.outcome !== "invalid") {
      return failure.outcome === "incomplete" ? "% Incomplete command.\n" : `% Ambiguous command:  "${line.trim()}"`;
    }
    return `${" ".repeat(this.prompt.length + offset + failure.column)}^\n% Invalid input detected at '^' marker.\n`;
  }

  get #execGrammar(): Grammar<Action> {
    return modeGrammar(this.context.privilege === 15 ? "privileged" : "user");
  }

  #grammarAt(line: string): { grammar: Grammar<unknown>; rest: string } {
    const { mode } = this.context;
    const rest = mode ? line.replace(/^\s*do +/i, "") : line;
    if (mode && rest === line) return { grammar: modeGrammar(mode), rest };
    const bar = rest.indexOf("|");
    return bar < 0 ? { grammar: this.#execGrammar, rest } : { grammar: filters, rest: rest.slice(bar + 1) };
  }

  async #exec(line: string, start: number): Promise<string> {
    const bar = line.indexOf("|");
    const command = this.#execGrammar.parse(line.slice(start, bar < 0 ? undefined : bar));
    if (command.outcome !== "match") return this.explain(command, line, start);
    if (bar < 0) return (await command.action(this.context, command.input)) ?? "";
    if (command.input.words[0] !== "show") return this.explain({ outcome: "invalid", column: bar }, line);

    const filter = filters.parse(line.slice(bar + 1));
    if (filter.outcome !== "match") return this.explain(filter, line, bar + 1);
    const pattern = compilePattern(filter.input.values[0] ?? "");
    if (!pattern) return "% Failed to compile regular expression.";
    const output = (await command.action(this.context, command.input)) ?? "";
    return filter.action(output.split("\n"), (text) => pattern.test(text)).join("\n");
  }

  async #configure(line: string): Promise<string> {
    const { context } = this;
    const { device, mode = "config" } = context;
    const local = modeGrammar(mode).parse(line);
    // A submode hands what it does not know to global configuration, and is left if that succeeds.
    const global = local.outcome === "invalid" ? modeGrammar("config").parse(line) : local;
    const command = global.outcome === "match" ? global : local;
    if (command.outcome !== "match") {
      const further = global.outcome !== "invalid" || (local.outcome === "invalid" && global.column > local.column);
      return this.explain(further && global.outcome !== "match" ? global : command, line);
    }
    const leaves = /^(end|exit)$/.test(command.input.words[0] ?? "");
    if (device.quirks.has("command-authorization") && !leaves) return unauthorized;
    if (command !== local) context.mode = "config";
    return (await device.change(() => command.action(context, command.input))) ?? "";
  }
}
