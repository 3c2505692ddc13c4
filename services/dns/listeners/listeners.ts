import { once } from "node:events";
import { type AddressInfo, isIPv6, type Server } from "node:net";
import { explainListenError } from "../../runtime/listen.ts";
import type { Endpoint } from "../../runtime/settings.ts";
import type { Responder } from "../responder.ts";
import type { DnsSettings } from "../settings.ts";
import { TcpClients } from "./tcp.ts";
import { UdpListener } from "./udp.ts";

/** UDP and TCP on each address. */
export class Listeners {
  readonly addresses: Endpoint[] = [];
  readonly tcpClients: TcpClients;
  readonly #responder: Responder;
  readonly #pairs: { tcp: Server; udp: UdpListener }[] = [];

  constructor(responder: Responder, limits: DnsSettings["limits"]) {
    this.#responder = responder;
    this.tcpClients = new TcpClients(responder, limits);
  }

  /** With port 0, the port that TCP gets may be taken in UDP, and another is tried. */
  async add(wanted: Endpoint, triesLeft: number = 10): Promise<void> {
    const tcp = this.tcpClients.createServer();
    try {
      // Without ipv6Only, [::] would take IPv4 too, and clash with 0.0.0.0 beside it.
      await once(tcp.listen({ ...wanted, ipv6Only: isIPv6(wanted.host) }), "listening");
    } catch (error) {
      throw explainListenError(error, wanted);
    }
    const address = { host: wanted.host, port: (tcp.address() as AddressInfo).port };
    // A failure to accept, as when file descriptors run out, passes by itself.
    tcp.on("error", () => {});
    const udp = new UdpListener(address, this.#responder);
    try {
      await udp.start();
    } catch (error) {
      tcp.close();
      udp.close();
      if (wanted.port !== 0 || triesLeft === 0) throw error;
      return this.add(wanted, triesLeft - 1);
    }
    this.#pairs.push({ tcp, udp });
    this.addresses.push(address);
  }

  /** Takes no new queries, but still sends the replies that are owed. */
  drain(): void {
    for (const { tcp, udp } of this.#pairs) {
      tcp.close();
      udp.drain();
    }
    this.tcpClients.drain();
  }

  close(): void {
    for (const { udp } of this.#pairs.splice(0)) udp.close();
    this.tcpClients.close();
  }
}
