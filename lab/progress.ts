import { styleText } from "node:util";

const quietSeconds = 10;

export function duration(since: number): string {
  const seconds = Math.round((Date.now() - since) / 1000);
  return seconds < 60 ? `${seconds} s` : `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

/** Reports steps that run side by side: on a terminal with a line that ticks, elsewhere with a line now and then. */
export class Progress {
  readonly #stream = process.stderr;
  readonly #running = new Map<string, number>();
  readonly #clock = setInterval(() => this.#tick(), 1000).unref();
  #lastLineAt = Date.now();

  async step<T>(title: string, work: () => Promise<T>): Promise<T> {
    const started = Date.now();
    this.#running.set(title, started);
    if (this.#stream.isTTY) this.#tick();
    else this.say(`… ${title}`);
    let mark = this.#style("red", "✗");
    try {
      const result = await work();
      mark = this.#style("green", "✓");
      return result;
    } finally {
      this.#running.delete(title);
      this.say(`${mark} ${title} ${this.#style("dim", `(${duration(started)})`)}`);
    }
  }

  readonly say = (line: string): void => {
    this.#stream.write(`${this.#stream.isTTY ? "\r\x1b[K" : ""}${line}\n`);
    this.#lastLineAt = Date.now();
    if (this.#stream.isTTY) this.#tick();
  };

  /** A line of another program's output. */
  detail(line: string): void {
    this.say(this.#style("dim", `    ${line.trimEnd()}`));
  }

  end(): void {
    clearInterval(this.#clock);
  }

  #style(style: "red" | "green" | "dim", text: string): string {
    return styleText(style, text, { stream: this.#stream });
  }

  #tick(): void {
    if (this.#running.size === 0) return;
    const status = `… ${Array.from(this.#running, ([title, started]) => `${title} (${duration(started)})`).join(", ")}`;
    if (this.#stream.isTTY) this.#stream.write(`\r\x1b[K${status.slice(0, (this.#stream.columns || 80) - 1)}`);
    else if (Date.now() - this.#lastLineAt >= quietSeconds * 1000) this.say(status);
  }
}
