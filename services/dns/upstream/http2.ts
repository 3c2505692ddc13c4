import { type ClientHttp2Session, connect, constants } from "node:http2";
import type { TLSSocket } from "node:tls";
import {
  type Connection,
  ConnectionLost,
  type HttpRequest,
  readResponse,
  requestHeaders,
  type Settle,
} from "./connection.ts";

export class Http2Connection implements Connection {
  readonly protocol = "h2";
  readonly #session: ClientHttp2Session;
  readonly #socket: TLSSocket;

  constructor(url: URL, socket: TLSSocket) {
    this.#socket = socket;
    this.#session = connect(url.origin, { createConnection: () => socket, settings: { enablePush: false } });
    // Each request hears of the error through its own stream.
    this.#session.on("error", () => {});
  }

  /** Node closes the session on GOAWAY, and lets the streams that the server accepted finish. */
  get open(): boolean {
    return !this.#session.closed && !this.#session.destroyed;
  }

  send(request: HttpRequest, settle: Settle): () => void {
    const { path, body } = request;
    const stream = this.#session.request([":method", body ? "POST" : "GET", ":path", path, ...requestHeaders(request)]);
    let answered = false;
    stream.on("response", (received) => {
      answered = true;
      readResponse(Number(received[":status"]), received, stream, settle);
    });
    stream.on("error", (error) => settle(new ConnectionLost(error)));
    stream.on("close", () => {
      if (!answered || !stream.readableEnded) settle(new ConnectionLost());
      // Node holds each stream until a full collection, and through these it would hold all of the query's objects.
      stream.removeAllListeners();
    });
    if (body) stream.end(body);
    return () => stream.close(constants.NGHTTP2_CANCEL);
  }

  ping(answered: () => void): void {
    if (this.open) this.#session.ping((error) => error || answered());
  }

  destroy(): void {
    this.#session.destroy();
    // The session would wait for the peer to close its side, which a dead peer never does.
    this.#socket.destroy();
  }
}
