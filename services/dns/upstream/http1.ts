import { Agent, request as httpRequest } from "node:http";
import type { Duplex } from "node:stream";
import pLimit from "p-limit";
import {
  type Connection,
  ConnectionLost,
  type HttpRequest,
  readResponse,
  requestHeaders,
  type Settle,
} from "./connection.ts";

/** HTTP/1.1 carries one request at a time, so a connection is up to this many sockets on one circuit. */
const mostSockets = 16;

export class Http1Connection implements Connection {
  readonly protocol = "http/1.1";
  readonly #agent = new Agent({ keepAlive: true });
  // The agent's own limit overlooks sockets that are still being dialled, so a burst would open one for each query.
  readonly #turn = pLimit(mostSockets);
  readonly #sockets = new Set<Duplex>();
  readonly #host: string;
  #dialling = 0;
  #destroyed = false;

  /** `dial` gives sockets that are already encrypted, which is why the plain HTTP client serves. */
  constructor(url: URL, first: Duplex, dial: () => Promise<Duplex>) {
    this.#host = url.host;
    const spare = [this.#adopt(first)];
    this.#agent.createConnection = (_options, created) => {
      const socket = spare.pop();
      if (socket?.writable) return socket;
      this.#dialling++;
      dial()
        .finally(() => this.#dialling--)
        .then(
          (dialled) => created?.(null, this.#adopt(dialled)),
          (error: Error) => created?.(error, first),
        );
      return undefined;
    };
  }

  #adopt(socket: Duplex): Duplex {
    this.#sockets.add(socket);
    socket.on("close", () => this.#sockets.delete(socket));
    return this.#destroyed ? socket.destroy() : socket;
  }

  get open(): boolean {
    return !this.#destroyed && this.#sockets.size + this.#dialling > 0;
  }

  send(request: HttpRequest, settle: Settle): () => void {
    const cancel = new AbortController();
    this.#turn(() => this.#exchange(request, settle, cancel.signal)).catch(settle);
    return () => cancel.abort();
  }

  /** Resolves when the socket is free for another request. */
  async #exchange(request: HttpRequest, settle: Settle, signal: AbortSignal): Promise<void> {
    if (signal.aborted || this.#destroyed) throw new ConnectionLost();
    const { path, body } = request;
    const headers = ["host", this.#host, ...requestHeaders(request)];
    const outgoing = httpRequest({ agent: this.#agent, method: body ? "POST" : "GET", path, headers, signal });
    outgoing.on("error", (error) => settle(new ConnectionLost(error)));
    outgoing.on("response", (response) => {
      response.on("error", (error) => settle(new ConnectionLost(error)));
      readResponse(response.statusCode ?? 0, response.headers, response, settle);
    });
    await new Promise((resolve) => outgoing.on("close", resolve).on("error", resolve).end(body));
  }

  ping(): void {}

  destroy(): void {
    this.#destroyed = true;
    for (const socket of this.#sockets) socket.destroy();
  }
}
