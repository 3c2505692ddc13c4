import { type Server as HttpServer, STATUS_CODES } from "node:http";
import type { Socket } from "node:net";
import { Refusal, refusalStatus } from "../upload/refusal.ts";
import { type Request, readRequest, requestLimitBytes } from "../upload/request.ts";

export interface Handlers {
  /** Serves the connections that `isForWeb` picks. */
  readonly web: HttpServer;
  isForWeb(request: Request): boolean;
  /** Resolves once the console may be told `success`, or to the JSON that this console wants instead. */
  upload(request: Request): Promise<string | undefined>;
  refused(refusal: Refusal, address: string): void;
}

export interface Patience {
  /** After this long a silence, a request that lacks only its ending is taken as it stands. */
  readonly quietMs: number;
  /** How long a whole request may take, and a connection may stay idle. */
  readonly requestMs: number;
}

function reply(status: number, body: string, keepAlive: boolean, type = "text/plain"): string {
  const connection = keepAlive ? "keep-alive" : "close";
  const headers = `Content-Type: ${type}\r\nContent-Length: ${Buffer.byteLength(body)}\r\nConnection: ${connection}`;
  return `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${headers}\r\n\r\n${body}`;
}

const success = { keepAlive: reply(200, "success\n", true), close: reply(200, "success\n", false) };

/** One connection. It answers its requests one at a time, so that their order is kept. */
export class Conversation {
  readonly #socket: Socket;
  readonly #handlers: Handlers;
  readonly #address: string;
  #input = "";
  #state: "reading" | "storing" | "closing" | "web" = "reading";
  #ended = false;
  #requestAt = Date.now();
  #byteAt = this.#requestAt;

  constructor(socket: Socket, handlers: Handlers) {
    this.#socket = socket;
    this.#handlers = handlers;
    this.#address = socket.remoteAddress ?? "unknown";
    socket.on("data", this.#onData).on("end", this.#onEnd).on("error", this.#onEnd);
  }

  checkClock(now: number, { quietMs, requestMs }: Patience): void {
    const overdue = now - this.#requestAt > requestMs;
    if (this.#state === "closing" && overdue) this.#socket.destroy();
    if (this.#state !== "reading") return;
    if (overdue) this.#onEnd();
    else if (now - this.#byteAt > quietMs && this.#input.includes("\n")) this.#advance(true);
  }

  /** An upload that is being stored is still answered. */
  async close(): Promise<void> {
    while (this.#state === "storing") await new Promise(setImmediate);
    this.#socket.destroy();
  }

  readonly #onData = (chunk: Buffer): void => {
    if (this.#state === "closing") return;
    this.#byteAt = Date.now();
    if (this.#input === "") this.#requestAt = this.#byteAt;
    this.#input += chunk.toString("latin1");
    if (this.#input.length > requestLimitBytes) this.#socket.pause();
    this.#advance(false);
  };

  readonly #onEnd = (): void => {
    this.#ended = true;
    this.#advance(true);
  };

  #advance(silent: boolean): void {
    if (this.#state !== "reading") return;
    try {
      const request = this.#input.trim() === "" ? undefined : readRequest(this.#input, silent);
      if (request !== undefined) this.#take(request);
      else if (this.#ended && this.#input.trim() === "") this.#finish("");
      else if (this.#ended)
        throw new Refusal("incomplete", "The request stopped part of the way. Check the console's link.");
      else this.#socket.resume();
    } catch (error) {
      this.#refuse(error);
    }
  }

  #take(request: Request): void {
    if (this.#handlers.isForWeb(request)) {
      // node:http cannot take over a socket that has ended.
      if (this.#ended) throw new Refusal("incomplete", "The connection closed before the page could be sent.");
      this.#state = "web";
      this.#socket.off("data", this.#onData).off("end", this.#onEnd).pause();
      this.#socket.unshift(Buffer.from(this.#input, "latin1"));
      this.#handlers.web.emit("connection", this.#socket);
      this.#socket.resume();
      return;
    }
    this.#state = "storing";
    this.#input = this.#input.slice(request.length);
    this.#handlers.upload(request).then(
      (json) => {
        if (json !== undefined) this.#finish(reply(200, json, false, "application/json"));
        else if (request.keepAlive) this.#carryOn();
        else this.#finish(success.close);
      },
      (error) => this.#refuse(error),
    );
  }

  #carryOn(): void {
    // A sender that reads none of its replies would otherwise pile them up here.
    if (this.#socket.writableLength > requestLimitBytes) {
      this.#finish(success.close);
      return;
    }
    this.#socket.write(success.keepAlive);
    this.#state = "reading";
    this.#requestAt = Date.now();
    this.#advance(this.#ended);
  }

  #refuse(error: unknown): void {
    const refusal =
      error instanceof Refusal
        ? error
        : new Refusal("malformed", `The request cannot be read (${(error as Error).name}).`);
    this.#handlers.refused(refusal, this.#address);
    const status = refusalStatus[refusal.cause];
    // A sender with no password is not told which stations exist.
    this.#finish(reply(status, status === 401 ? "unauthorized\n" : `${refusal.message}\n`, false));
  }

  /** Goes on reading, since closing a socket with unread input resets it, and the reply would be lost. */
  #finish(last: string): void {
    this.#state = "closing";
    this.#socket.end(last).resume();
  }
}
