import { type Action, type Context, type Dialog, InvalidInput } from "./commands/context.ts";
import { unauthorized } from "./commands/exec.ts";
import { compilePattern, filters } from "./commands/filters.ts";
import { type Failure, type Grammar, incomplete } from "./commands/grammar.ts";
import { modeGrammar } from "./commands/modes.ts";
import { resolve, unknownLevel } from "./commands/resolve.ts";
import type { Device } from "./device.ts";
import { cannedOutput, timestamp } from "./show/layout.ts";

const doPrefix = /^\s*do +(?=\S)/i;

/** The IOS command line of one login: a line goes in, and its output comes back. */
export class Shell {
  readonly context: Context;
  /** The last line of configuration, if it neither opened nor left a mode. It may yet turn out to be a heading. */
  #previous: string | undefined;

  constructor(device: Device, dialog: Dialog, privilege: number) {
    this.context = { device, dialog, privilege, levels: [], length: 24, width: 80, timestamps: false, ended: false };
  }

  /** The configuration mode, as the prompt names it. */
  get mode(): string | undefined {
    return this.context.levels.at(-1)?.mode;
  }

  get prompt(): string {
    const { device, privilege } = this.context;
    if (this.mode) return `${device.hostname.slice(0, 20)}(${this.mode})#`;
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
    const { levels } = this.context;
    const start = this.mode ? doPrefix.exec(line)?.[0].length : 0;
    try {
      if (start === undefined) return await this.#configure(line);
      const output = await this.#exec(line, start);
      if (levels.length > 0) this.context.levels = levels;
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
      return failure.outcome === "incomplete" ? incomplete : `% Ambiguous command:  "${line.trim()}"`;
    }
    return `${" ".repeat(this.prompt.length + offset + failure.column)}^\n% Invalid input detected at '^' marker.\n`;
  }

  get #execGrammar(): Grammar<Action> {
    return modeGrammar(this.context.privilege === 15 ? "privileged" : "user");
  }

  #grammarAt(line: string): { grammar: Grammar<unknown>; rest: string } {
    const { mode } = this;
    const rest = mode ? line.replace(/^\s*do +/i, "") : line;
    if (mode && rest === line) return { grammar: modeGrammar(mode), rest };
    const bar = rest.indexOf("|");
    return bar < 0 ? { grammar: this.#execGrammar, rest } : { grammar: filters, rest: rest.slice(bar + 1) };
  }

  async #exec(line: string, start: number): Promise<string> {
    const bar = line.indexOf("|");
    const command = this.#execGrammar.parse(line.slice(start, bar < 0 ? undefined : bar));
    if (command.outcome !== "match") return this.explain(command, line, start);
    const stamped = this.context.timestamps && command.input.words[0] === "show";
    const header = stamped ? `${cannedOutput("timestamp.txt", { time: timestamp(new Date(), ".000") })}\n\n` : "";
    if (bar < 0) return header + ((await command.action(this.context, command.input)) ?? "");
    if (command.input.words[0] !== "show") return this.explain({ outcome: "invalid", column: bar }, line);

    const filter = filters.parse(line.slice(bar + 1));
    if (filter.outcome !== "match") return this.explain(filter, line, bar + 1);
    const pattern = compilePattern(filter.input.values[0] ?? "");
    if (!pattern) return "% Failed to compile regular expression.";
    const output = (await command.action(this.context, command.input)) ?? "";
    return header + filter.action(output.split("\n"), (text) => pattern.test(text)).join("\n");
  }

  async #configure(line: string): Promise<string> {
    const { context } = this;
    const { device } = context;
    const under = this.#previous === undefined ? undefined : unknownLevel(context, this.#previous, line);
    if (under) context.levels = [...context.levels, under];
    this.#previous = undefined;
    const command = resolve(context, line);
    if (command.outcome !== "match") return this.explain(command, line);
    const leaves = /^(end|exit)$/.test(command.input.words[0] ?? "");
    if (device.quirks.has("command-authorization") && !leaves) return unauthorized;
    context.levels = command.levels;
    device.countPackets();
    const output = await command.action(context, command.input);
    device.changed();
    if (context.levels === command.levels) this.#previous = line;
    return output ?? "";
  }
}
