import type { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";

/** Type-ahead beyond this makes the client wait. */
const inputLimit = 64 * 1024;

/** Thrown into whatever is waiting when the other end goes away. */
export class Hangup extends Error {}

/** Characters in and out of an SSH channel. Output is held until the next wait, so that a reply is one packet. */
export class Wire {
  readonly #channel: Duplex;
  readonly #fragmented: boolean;
  #input = "";
  #output = "";
  #sending: Promise<void> = Promise.resolve();
  #afterReturn = false;
  #closed = false;
  #wake: (() => void) | undefined;

  constructor(channel: Duplex, fragmented: boolean) {
    this.#channel = channel;
    this.#fragmented = fragmented;
    channel.setEncoding("utf8");
    channel.on("data", (text: string) => {
      this.#input += text;
      if (this.#input.length > inputLimit) channel.pause();
      this.#wake?.();
    });
    for (const event of ["end", "close", "error"]) {
      channel.on(event, () => {
        this.#closed = true;
        this.#wake?.();
      });
    }
  }

  write(text: string): void {
    this.#output += text.replaceAll("\n", "\r\n");
  }

  flush(): Promise<void> {
    const text = this.#output;
    this.#output = "";
    if (text !== "") this.#sending = this.#sending.then(() => this.#send(text));
    return this.#sending;
  }

  /** The next key if one is waiting. Enter is `\n`, whether it came as CR, LF or both. */
  take(): string | undefined {
    while (this.#input !== "") {
      const key = String.fromCodePoint(this.#input.codePointAt(0) ?? 0);
      const isTail = this.#afterReturn && (key === "\n" || key === "\0");
      this.#input = this.#input.slice(key.length);
      this.#afterReturn = key === "\r";
      if (!isTail) return key === "\r" ? "\n" : key;
    }
    return undefined;
  }

  async key(): Promise<string> {
    for (;;) {
      const key = this.take();
      if (key !== undefined) return key;
      await this.flush();
      if (this.#input !== "") continue;
      if (this.#closed) throw new Hangup();
      this.#channel.resume();
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
  }

  async #send(text: string): Promise<void> {
    // Only the ends are broken up, which is where the echo and the prompt are.
    const pieces = this.#fragmented ? (text.match(/(?<=^.{48}).+(?=.{24}$)|.{1,3}/gsu) ?? []) : [text];
    for (const piece of pieces) {
      if (this.#channel.writable) this.#channel.write(piece);
      if (this.#fragmented) await sleep(1);
    }
  }
}
