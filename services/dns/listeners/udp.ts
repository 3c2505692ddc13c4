import { createSocket, type RemoteInfo, type Socket, type SocketOptions } from "node:dgram";
import { once } from "node:events";
import { isIPv6 } from "node:net";
import { networkInterfaces } from "node:os";
import { explainListenError } from "../../runtime/listen.ts";
import type { Endpoint } from "../../runtime/settings.ts";
import type { Responder } from "../responder.ts";

/** Room for a burst of some thousands of queries, where the system allows it. */
const receiveBufferBytes = 4 * 2 ** 20;
const rescanMs = 1000;

/** Every address here is numeric. Node's own lookup would put off each reply to the next tick. */
function literalLookup(family: 4 | 6): SocketOptions["lookup"] {
  return (address, _options, found) => found(null, address, family);
}

function localAddresses(family: 4 | 6): string[] {
  return Object.entries(networkInterfaces()).flatMap(([device, addresses = []]) =>
    addresses
      .filter((entry) => entry.family === `IPv${family}`)
      .map(({ address, scopeid }) => (scopeid ? `${address}%${device}` : address)),
  );
}

/**
 * A client drops a reply that comes from another address than it asked, and Node cannot tell which address a packet
 * to a wildcard socket was meant for. So a wildcard becomes one socket per address. The wildcard socket stays, and a
 * packet that reaches it is the sign that the host has a new address.
 */
export class UdpListener {
  readonly #address: Endpoint;
  readonly #responder: Responder;
  readonly #family: 4 | 6;
  readonly #wildcard: boolean;
  readonly #sockets = new Map<string, Socket>();
  #scannedAt = Number.NEGATIVE_INFINITY;
  #state: "open" | "draining" | "closed" = "open";

  constructor(address: Endpoint, responder: Responder) {
    this.#address = address;
    this.#responder = responder;
    this.#family = isIPv6(address.host) ? 6 : 4;
    this.#wildcard = /^[0.:]+$/.test(address.host);
  }

  async start(): Promise<void> {
    try {
      await this.#bind(this.#address.host);
    } catch (error) {
      throw explainListenError(error, this.#address);
    }
    if (!this.#wildcard) return;
    await this.#scan();
    this.#sockets.get(this.#address.host)?.on("message", () => {
      if (performance.now() - this.#scannedAt < rescanMs) return;
      this.#scannedAt = performance.now();
      this.#scan().catch(() => {});
    });
  }

  /** Takes no new queries, but still sends the replies that are owed. */
  drain(): void {
    this.#state = "draining";
  }

  close(): void {
    this.#state = "closed";
    for (const socket of this.#sockets.values()) socket.close();
    this.#sockets.clear();
  }

  async #scan(): Promise<void> {
    const present = [this.#address.host, ...localAddresses(this.#family)];
    for (const [host, socket] of this.#sockets) {
      if (present.includes(host)) continue;
      this.#sockets.delete(host);
      socket.close();
    }
    // An address that cannot be bound yet, such as a tentative one in IPv6, is left to the wildcard socket.
    await Promise.allSettled(
      [...new Set(present)].filter((host) => !this.#sockets.has(host)).map((host) => this.#bind(host)),
    );
  }

  async #bind(host: string): Promise<void> {
    if (this.#state !== "open") return;
    const socket = createSocket({
      type: `udp${this.#family}`,
      ipv6Only: this.#family === 6,
      reuseAddr: this.#wildcard,
      lookup: literalLookup(this.#family),
    });
    this.#sockets.set(host, socket);
    socket.on("message", (packet, client) => this.#receive(socket, host, packet, client));
    socket.on("error", () => {});
    try {
      const listening = once(socket, "listening");
      socket.bind(this.#address.port, host);
      await listening;
    } catch (error) {
      if (this.#sockets.delete(host)) socket.close();
      throw error;
    }
    try {
      socket.setRecvBufferSize(receiveBufferBytes);
    } catch {
      // Linux grants what it can; the BSDs refuse, and their default has to do.
    }
  }

  #receive(socket: Socket, host: string, packet: Buffer, { address, port }: RemoteInfo): void {
    // Nothing can be sent to port 0, and Node throws on the attempt.
    if (this.#state !== "open" || port === 0) return;
    const reply = this.#responder.answer(packet, address, "udp");
    if (reply instanceof Promise) {
      void reply.then((late) => this.#sockets.get(host) === socket && socket.send(late, port, address));
    } else if (reply !== undefined) socket.send(reply, port, address);
  }
}
