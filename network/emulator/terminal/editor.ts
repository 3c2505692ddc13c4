import type { Shell } from "../shell.ts";
import type { Wire } from "./wire.ts";

/** Keys beyond this ring the bell. */
const maxLine = 1024;
const maxHistory = 20;
const scrollStep = 10;

const rubOut = (count: number): string => "\b \b".repeat(count);

/** Reads lines as IOS does: with echo, erasing, history, `?`, Tab, and sideways scrolling past the width. */
export class LineEditor {
  readonly #wire: Wire;
  readonly #shell: Shell;
  readonly #history: string[] = [];
  #prompt = "";
  #line = "";
  /** What is on the screen after the prompt. */
  #shown = "";

  constructor(wire: Wire, shell: Shell) {
    this.#wire = wire;
    this.#shell = shell;
  }

  /** Reads the answer to a question, in which no key is special but erasing. */
  async answer(question: string, echo: boolean): Promise<string> {
    this.#begin(question, "");
    for (let key = await this.#wire.key(); key !== "\n"; key = this.#wire.take() ?? (await this.#wire.key())) {
      if (key === "\t") this.#line += key;
      else this.#edit(key);
      if (echo) this.#redraw();
    }
    this.#wire.write("\n");
    return this.#line;
  }

  /** Reads a command. `afterPrompt` runs once the prompt is out. */
  async command(afterPrompt: () => void): Promise<string> {
    const wire = this.#wire;
    const shell = this.#shell;
    let recalled = this.#history.length;
    this.#begin(shell.prompt, "");
    afterPrompt();
    for (;;) {
      const key = wire.take() ?? (await wire.key());
      if (key === "\n") return this.#finish();
      if (key === "\x03" || key === "\x1a") {
        wire.write(key === "\x1a" ? "^Z\n" : "\n");
        return shell.mode ? "end" : "";
      }
      if (key === "?") {
        wire.write(`?\n${shell.help(this.#line)}\n\n`);
        this.#begin(shell.prompt, this.#line);
      } else if (key === "\t") this.#line += shell.complete(this.#line);
      else if (key === "\x16") this.#edit(await wire.key());
      else if (key === "\x1b") {
        const arrow = (await wire.key()) + (await wire.key());
        const step = { "[A": -1, "[B": 1 }[arrow];
        if (step === undefined) continue;
        recalled = Math.min(Math.max(recalled + step, 0), this.#history.length);
        this.#line = this.#history[recalled] ?? "";
      } else this.#edit(key);
      this.#redraw();
    }
  }

  #begin(prompt: string, line: string): void {
    this.#prompt = prompt;
    this.#line = line;
    this.#shown = "";
    this.#wire.write(prompt);
    this.#redraw();
  }

  #finish(): string {
    this.#wire.write("\n");
    if (this.#line.trim() !== "" && this.#history.push(this.#line) > maxHistory) this.#history.shift();
    return this.#line;
  }

  #edit(key: string): void {
    if (key === "\b" || key === "\x7f") this.#line = this.#line.slice(0, -1);
    else if (key === "\x15" || key === "\x18") this.#line = "";
    else if (key === "\x17") this.#line = this.#line.replace(/\S*\s*$/, "");
    else if (this.#line.length >= maxLine) this.#wire.write("\x07");
    else if (key >= " ") this.#line += key;
  }

  #redraw(): void {
    const { width } = this.#shell.context;
    const room = width === 0 ? maxLine : Math.max(width - this.#prompt.length - 1, scrollStep + 2);
    const excess = this.#line.length - room;
    const visible = excess > 0 ? `$${this.#line.slice(Math.ceil(excess / scrollStep) * scrollStep + 1)}` : this.#line;
    const shown = this.#shown;
    if (visible.startsWith(shown)) this.#wire.write(visible.slice(shown.length));
    else if (shown.startsWith(visible)) this.#wire.write(rubOut(shown.length - visible.length));
    else {
      const blanks = Math.max(0, shown.length - visible.length);
      this.#wire.write("\b".repeat(shown.length) + visible + " ".repeat(blanks) + "\b".repeat(blanks));
    }
    this.#shown = visible;
  }
}
