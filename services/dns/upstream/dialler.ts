import { lookup } from "node:dns";
import { once } from "node:events";
import { connect, isIP, type LookupFunction, type Socket } from "node:net";
import { connect as connectTls, createSecureContext, type SecureContext, type TLSSocket } from "node:tls";
import { SocksClient } from "socks";
import { type Endpoint, formatEndpoint } from "../../runtime/settings.ts";
import type { Connection } from "./connection.ts";
import { Http1Connection } from "./http1.ts";
import { Http2Connection } from "./http2.ts";

export interface Destination {
  readonly url: URL;
  readonly pins: readonly string[];
}

export interface DiallerOptions {
  readonly socks: Endpoint | undefined;
  readonly authorities: string | undefined;
  readonly timeoutMs: number;
}

function pinnedLookup(pins: readonly string[]): LookupFunction {
  const addresses = pins.map((address) => ({ address, family: isIP(address) }));
  return (_host, _options, found) => process.nextTick(found, null, addresses);
}

function failureReason(error: Error): string {
  if (error instanceof AggregateError) return error.errors.map(failureReason).join(", ");
  return error.name === "AbortError" && error.cause instanceof Error ? error.cause.message : error.message;
}

/** The only code that opens a socket towards an upstream. With `socks` set, it opens them to the proxy alone. */
export class Dialler {
  readonly #options: DiallerOptions;
  readonly #secureContext: SecureContext;
  readonly #unfinished = new Set<AbortController>();
  readonly #lookups: string[] = [];

  constructor(options: DiallerOptions) {
    this.#options = options;
    this.#secureContext = createSecureContext(options.authorities ? { ca: options.authorities } : {});
  }

  /** The names that the system's resolver is working on for us, each with its last dot. */
  get lookups(): readonly string[] {
    return this.#lookups;
  }

  /** Tor keeps streams with different `identity` on different circuits. */
  async connect(destination: Destination, identity: string): Promise<{ connection: Connection; roundTripMs: number }> {
    const { socket, roundTripMs } = await this.#dial(destination, identity, ["h2", "http/1.1"]);
    const another = async (): Promise<TLSSocket> => (await this.#dial(destination, identity, ["http/1.1"])).socket;
    const connection =
      socket.alpnProtocol === "h2"
        ? new Http2Connection(destination.url, socket)
        : new Http1Connection(destination.url, socket, another);
    return { connection, roundTripMs };
  }

  stop(): void {
    for (const dial of this.#unfinished) dial.abort(new Error("the converter is stopping"));
  }

  async #dial(
    { url, pins }: Destination,
    identity: string,
    ALPNProtocols: string[],
  ): Promise<{ socket: TLSSocket; roundTripMs: number }> {
    const { socks, timeoutMs } = this.#options;
    const target = { host: url.hostname.replace(/^\[|\]$/g, ""), port: Number(url.port || 443) };
    const dial = new AbortController();
    const { signal } = dial;
    const timer = setTimeout(() => dial.abort(new Error(`no connection within ${timeoutMs / 1000} s`)), timeoutMs);
    const find = socks || pins.length === 0 ? this.#systemLookup : pinnedLookup(pins);
    const plain = connect({ ...(socks ?? target), lookup: find, autoSelectFamily: true, noDelay: true, signal });
    plain.on("error", () => {});
    this.#unfinished.add(dial);
    let step = socks ? `cannot reach the SOCKS proxy at ${formatEndpoint(socks)}` : "cannot connect";
    try {
      await once(plain, "connect", { signal });
      step = "the SOCKS proxy could not connect";
      if (socks) await this.#tunnel(plain, target, identity);
      step = "TLS failed";
      const started = performance.now();
      // No session is passed in: resuming one would tie the new circuit to the old.
      const socket = connectTls({
        socket: plain,
        host: target.host,
        ...(isIP(target.host) === 0 && { servername: target.host }),
        secureContext: this.#secureContext,
        ALPNProtocols,
      }).on("error", () => {});
      await once(socket, "secureConnect", { signal });
      return { socket, roundTripMs: performance.now() - started };
    } catch (error) {
      plain.destroy();
      // No `cause`: the SOCKS library's errors carry the credentials.
      throw new Error(`${step}: ${failureReason(signal.reason ?? error)}`);
    } finally {
      clearTimeout(timer);
      this.#unfinished.delete(dial);
    }
  }

  /** The proxy gets the host's name, never an address that was looked up here. */
  async #tunnel(socket: Socket, destination: Endpoint, identity: string): Promise<void> {
    const { socks, timeoutMs: timeout } = this.#options;
    const proxy = { ...(socks as Endpoint), type: 5, userId: identity, password: identity } as const;
    await SocksClient.createConnection({ command: "connect", proxy, destination, timeout, existing_socket: socket });
  }

  readonly #systemLookup: LookupFunction = (host, options, found) => {
    const name = host.toLowerCase().replace(/\.?$/, ".");
    this.#lookups.push(name);
    lookup(host, options, (error, address, family) => {
      this.#lookups.splice(this.#lookups.indexOf(name), 1);
      found(error, address, family);
    });
  };
}
