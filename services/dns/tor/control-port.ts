import { connect, type Socket } from "node:net";
import type { Endpoint } from "../../runtime/settings.ts";
import { Replies } from "./replies.ts";

const eventStatus = 650;

/** A connection to Tor's control port, which carries one command at a time. */
export class ControlPort {
  readonly #socket: Socket;
  readonly #timeoutMs: number;
  readonly #replies = new Replies();
  #pending: PromiseWithResolvers<string> | undefined;
  #failure: Error | undefined;

  constructor(address: Endpoint, timeoutMs: number) {
    this.#timeoutMs = timeoutMs;
    this.#socket = connect(address).setEncoding("latin1");
    this.#socket.on("data", (text: string) => this.#receive(text));
    this.#socket.on("error", (error: NodeJS.ErrnoException) => this.close(new Error(error.message || error.code)));
    this.#socket.on("close", () => this.close());
  }

  get open(): boolean {
    return this.#failure === undefined;
  }

  /** Resolves to the whole reply if its status is 250. Errors never quote the command, which may hold a password. */
  async command(line: string): Promise<string> {
    if (this.#failure) throw this.#failure;
    const timer = setTimeout(() => this.close(new Error("no reply from Tor")), this.#timeoutMs);
    this.#pending = Promise.withResolvers();
    this.#socket.write(`${line}\r\n`);
    return this.#pending.promise.finally(() => clearTimeout(timer));
  }

  close(reason: Error = new Error("the connection closed")): void {
    this.#failure ??= reason;
    this.#pending?.reject(this.#failure);
    this.#socket.destroy();
  }

  #receive(text: string): void {
    try {
      for (const { status, lines } of this.#replies.read(text)) {
        if (status === 250) this.#pending?.resolve(lines.join("\n"));
        else if (status !== eventStatus) this.#pending?.reject(new Error(`Tor says "${status} ${lines.at(-1)}"`));
      }
    } catch (error) {
      this.close(error as Error);
    }
  }
}
