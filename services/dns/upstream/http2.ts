import { type ClientHttp2Session, type ClientHttp2Stream, connect, constants } from "node:http2";
import type { TLSSocket } from "node:tls";
import {
  type Connection,
  ConnectionLost,
  type HttpRequest,
  readResponse,
  requestHeaders,
  type Settle,
  Unprocessed,
} from "./connection.ts";

export class Http2Connection implements Connection {
  readonly protocol = "h2";
  readonly #session: ClientHttp2Session;
  readonly #socket: TLSSocket;
  /** From the server's GOAWAY. */
  #lastStream: number | undefined;

  constructor(url: URL, socket: TLSSocket) {
    this.#socket = socket;
    this.#session = connect(url.origin, { createConnection: () => socket, settings: { enablePush: false } });
    // Each request hears of the error through its own stream.
    this.#session.on("error", () => {});
    this.#session.on("goaway", (_code, lastStream) => (this.#lastStream = lastStream));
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
    stream.on("error", (error) => settle(this.#loss(stream, error)));
    stream.on("close", () => {
      if (!answered || !stream.readableEnded) settle(this.#loss(stream));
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

  #loss({ id = Number.POSITIVE_INFINITY, rstCode }: ClientHttp2Stream, cause?: Error): ConnectionLost {
    const refused = rstCode === constants.NGHTTP2_REFUSED_STREAM || id > (this.#lastStream ?? id);
    return refused ? new Unprocessed(cause) : new ConnectionLost(cause);
  }
}
