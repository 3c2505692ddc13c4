import { createServer, type Server, type Socket } from "node:net";
import { createServer as createTlsServer, type TlsOptions } from "node:tls";
import { listen } from "../../runtime/listen.ts";
import type { Endpoint } from "../../runtime/settings.ts";
import { Refusal } from "../upload/refusal.ts";
import { Conversation, type Handlers, type Patience } from "./conversation.ts";

const connectionLimit = 10_000;

/** The relay's ports. It reads uploads itself, and passes browsers and monitors on to node:http. */
export class Listener {
  readonly #handlers: Handlers;
  readonly #patience: Patience;
  readonly #servers: Server[] = [];
  readonly #conversations = new Set<Conversation>();
  readonly #clock: NodeJS.Timeout;

  constructor(handlers: Handlers, patience: Patience = { quietMs: 2000, requestMs: 30_000 }) {
    this.#handlers = handlers;
    this.#patience = patience;
    this.#clock = setInterval(() => {
      for (const conversation of this.#conversations) conversation.checkClock(Date.now(), patience);
    }, patience.quietMs / 2).unref();
  }

  /** Resolves to the address in use. With `tls`, the port takes HTTPS. */
  listen(address: Endpoint, tls?: TlsOptions): Promise<Endpoint> {
    const server = tls ? this.#secureServer(tls) : createServer({ allowHalfOpen: true, noDelay: true }, this.#accept);
    server.maxConnections = connectionLimit;
    server.on("drop", (peer) => {
      const refusal = new Refusal("too_many_connections", `${connectionLimit} connections are open already.`);
      this.#handlers.refused(refusal, peer?.remoteAddress ?? "unknown");
    });
    this.#servers.push(server);
    return listen(server, address);
  }

  async close(): Promise<void> {
    clearInterval(this.#clock);
    for (const server of this.#servers) server.close();
    await Promise.all([...this.#conversations].map((conversation) => conversation.close()));
  }

  readonly #accept = (socket: Socket): void => {
    const conversation = new Conversation(socket, this.#handlers);
    this.#conversations.add(conversation);
    socket.on("close", () => this.#conversations.delete(conversation));
  };

  #secureServer(tls: TlsOptions): Server {
    const options = { ...tls, noDelay: true, handshakeTimeout: this.#patience.requestMs };
    const server = createTlsServer(options, (socket) => {
      // Only now: a sender that leaves during the handshake would otherwise be held until the timeout.
      socket.allowHalfOpen = true;
      this.#accept(socket);
    });
    return server.on("tlsClientError", ({ code }: NodeJS.ErrnoException, socket) => {
      const fix =
        code === "ERR_SSL_HTTP_REQUEST" ? "This port takes only HTTPS." : "The sender may not trust the certificate.";
      this.#handlers.refused(
        new Refusal("tls", `The TLS handshake failed (${code}). ${fix}`),
        socket.remoteAddress ?? "unknown",
      );
      socket.destroy();
    });
  }
}
