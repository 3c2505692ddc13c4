import { createServer, type Server, type Socket } from "node:net";
import type { Responder } from "../responder.ts";
import type { DnsSettings } from "../settings.ts";
import { Frames, frame } from "../wire/stream.ts";

/** Past this many unanswered queries, a connection is not read until some are answered. */
const mostPipelined = 256;

/** One client's connection. Queries are answered as their answers come, in any order (RFC 7766). */
class Connection {
  readonly address: string;
  readonly #socket: Socket;
  readonly #responder: Responder;
  readonly #idleTimer: NodeJS.Timeout;
  #frames = new Frames();
  #owed = 0;
  #finishing = false;

  constructor(socket: Socket, responder: Responder, idleMs: number) {
    this.#socket = socket;
    this.address = socket.remoteAddress ?? "";
    this.#responder = responder;
    // Only a whole query restarts this, so a client that drips bytes cannot hold its place.
    this.#idleTimer = setTimeout(() => (this.idle ? socket.destroy() : this.#idleTimer.refresh()), idleMs);
    socket.on("close", () => clearTimeout(this.#idleTimer));
    socket.on("drain", () => this.#serve());
    socket.on("end", () => this.finish());
    socket.on("data", (chunk: Buffer) => {
      if (this.#finishing) return;
      this.#frames.push(chunk);
      this.#serve();
    });
  }

  get idle(): boolean {
    return this.#owed === 0;
  }

  /** Answers the queries that have arrived, then closes. */
  finish(): void {
    this.#finishing = true;
    this.#serve();
  }

  destroy(): void {
    this.#socket.destroy();
  }

  #serve(): void {
    const socket = this.#socket;
    socket.cork();
    let exhausted = false;
    while (!exhausted && socket.writable && this.#owed < mostPipelined && !socket.writableNeedDrain) {
      const packet = this.#frames.next();
      if (packet) this.#answer(packet);
      else exhausted = true;
    }
    socket.uncork();
    if (!exhausted) socket.pause();
    else if (this.#finishing && this.idle) socket.destroySoon();
    else socket.resume();
  }

  #answer(packet: Buffer): void {
    this.#idleTimer.refresh();
    const reply = this.#responder.answer(packet, this.address, "tcp");
    if (reply === undefined) {
      // What is not a query at all is another protocol, or a stream that has lost its framing. Nothing after it counts.
      this.#frames = new Frames();
      this.#finishing = true;
      return;
    }
    if (!(reply instanceof Promise)) return void this.#socket.write(frame(reply));
    this.#owed++;
    void reply.then((late) => {
      this.#owed--;
      if (!this.#socket.writable) return;
      this.#socket.write(frame(late));
      this.#serve();
    });
  }
}

/** The TCP clients of every listening address, under one limit. */
export class TcpClients {
  readonly #clients = new Set<Connection>();
  readonly #responder: Responder;
  readonly #limits: DnsSettings["limits"];

  constructor(responder: Responder, limits: DnsSettings["limits"]) {
    this.#responder = responder;
    this.#limits = limits;
  }

  get size(): number {
    return this.#clients.size;
  }

  createServer(): Server {
    return createServer({ allowHalfOpen: true, noDelay: true }, (socket) => this.#accept(socket));
  }

  drain(): void {
    for (const client of this.#clients) client.finish();
  }

  close(): void {
    for (const client of this.#clients) client.destroy();
  }

  #accept(socket: Socket): void {
    socket.on("error", () => {});
    const { allowed, address } = this.#responder.clients.at(socket.remoteAddress ?? "");
    if (!allowed) this.#responder.results.refused++;
    if (!allowed || !this.#makeRoom(address)) return void socket.destroy();
    const client = new Connection(socket, this.#responder, this.#limits.idleSeconds * 1000);
    this.#clients.add(client);
    socket.on("close", () => this.#clients.delete(client));
  }

  /** At the limit one connection goes, so that neither idle ones nor one host's busy ones can lock the LAN out. */
  #makeRoom(newcomer: string): boolean {
    if (this.#clients.size < this.#limits.connections) return true;
    const byAddress = Map.groupBy(this.#clients, ({ address }) => address);
    const most = byAddress.values().reduce((longest, held) => (held.length > longest.length ? held : longest));
    const hogs = most.length > (byAddress.get(newcomer)?.length ?? 0) + 1;
    const leaving = [...most, ...this.#clients].find(({ idle }) => idle) ?? (hogs ? most[0] : undefined);
    leaving?.destroy();
    return leaving !== undefined && this.#clients.delete(leaving);
  }
}
