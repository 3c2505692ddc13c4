import { lookup } from "node:dns";
import { once } from "node:events";
import { connect, isIP, type LookupFunction, type Socket } from "node:net";
import { connect as connectTls, createSecureContext, type SecureContext, TLSSocket } from "node:tls";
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
  readonly authorities: string | string[] | undefined;
  readonly timeoutMs: number;
}

/** Tor gives a stream this long to find a circuit (`SocksTimeout`). Giving up sooner would only start its work anew. */
const tunnelTimeoutMs = 120_000;
/** The proxy is near, so one that takes longer has gone, and its name may by now lead to another address. */
const proxyTimeoutMs = 3000;

const tunnelFailure = "the SOCKS proxy could not connect";
const tlsFailure = "TLS failed";

/** Tor could not carry the connection. `proxyAway` says that Tor itself did not answer, or went while it worked. */
export class TunnelFailed extends Error {
  readonly proxyAway: boolean;

  constructor(message: string, proxyAway: boolean) {
    super(message);
    this.proxyAway = proxyAway;
  }
}

function pinnedLookup(pins: readonly string[]): LookupFunction {
  const addresses = pins.map((address) => ({ address, family: isIP(address) }));
  return (_host, _options, found) => process.nextTick(found, null, addresses);
}

function failureReason(error: Error): string {
  if (error instanceof AggregateError) return error.errors.map(failureReason).join(", ");
  if (error.message.endsWith(" - HostUnreachable")) return "it rejected the name as unknown or out of reach";
  return error.name === "AbortError" && error.cause instanceof Error ? error.cause.message : error.message;
}

/** The proxy gets the host's name, never an address that was looked up here. */
async function tunnel(socket: Socket, socks: Endpoint, destination: Endpoint, identity: string): Promise<void> {
  const proxy = { ...socks, type: 5, userId: identity, password: identity } as const;
  const timeout = tunnelTimeoutMs;
  await SocksClient.createConnection({ command: "connect", proxy, destination, timeout, existing_socket: socket });
}

/** The only code that opens a socket towards an upstream or a list. With `socks` set, it opens them to the proxy alone. */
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
    const { socket, roundTripMs } = await this.dial(destination, identity, ["h2", "http/1.1"]);
    const another = async (): Promise<Socket> => (await this.dial(destination, identity, ["http/1.1"])).socket;
    const connection =
      socket instanceof TLSSocket && socket.alpnProtocol === "h2"
        ? new Http2Connection(destination.url, socket)
        : new Http1Connection(destination.url, socket, another);
    return { connection, roundTripMs };
  }

  stop(): void {
    for (const dial of this.#unfinished) dial.abort(new Error("the converter is stopping"));
  }

  /** The socket is encrypted unless the URL is `http:`. */
  async dial(
    { url, pins }: Destination,
    identity: string,
    ALPNProtocols: string[],
  ): Promise<{ socket: Socket; roundTripMs: number }> {
    const { socks, timeoutMs } = this.#options;
    const secure = url.protocol === "https:";
    const target = { host: url.hostname.replace(/^\[|\]$/g, ""), port: Number(url.port || (secure ? 443 : 80)) };
    const dial = new AbortController();
    const { signal } = dial;
    const find = socks || pins.length === 0 ? this.#systemLookup : pinnedLookup(pins);
    const plain = connect({ ...(socks ?? target), lookup: find, autoSelectFamily: true, noDelay: true, signal });
    plain.on("error", () => {});

    const step = async <Result>(failure: string, limitMs: number, work: Promise<Result>): Promise<Result> => {
      const timer = setTimeout(() => dial.abort(new Error(`no connection within ${limitMs / 1000} s`)), limitMs);
      try {
        return await work;
      } catch (error) {
        const { code } = error as NodeJS.ErrnoException;
        // No `cause`: the SOCKS library's errors carry the credentials.
        const message = `${failure}: ${failureReason(signal.reason ?? error)}`;
        plain.destroy();
        if (!socks || (failure === tlsFailure && code !== "ECONNRESET")) throw new Error(message);
        throw new TunnelFailed(message, failure !== tunnelFailure || !/rejected|timed out|within/.test(message));
      } finally {
        clearTimeout(timer);
      }
    };
    this.#unfinished.add(dial);
    try {
      const connected = once(plain, "connect", { signal });
      if (socks) {
        await step(`cannot reach the SOCKS proxy at ${formatEndpoint(socks)}`, proxyTimeoutMs, connected);
        await step(tunnelFailure, tunnelTimeoutMs, tunnel(plain, socks, target, identity));
      } else await step("cannot connect", timeoutMs, connected);
      if (!secure) return { socket: plain, roundTripMs: 0 };
      const started = performance.now();
      // No session is passed in: resuming one would tie the new circuit to the old.
      const socket = connectTls({
        socket: plain,
        host: target.host,
        ...(isIP(target.host) === 0 && { servername: target.host }),
        secureContext: this.#secureContext,
        ALPNProtocols,
      }).on("error", () => {});
      await step(tlsFailure, timeoutMs, once(socket, "secureConnect", { signal }));
      return { socket, roundTripMs: performance.now() - started };
    } finally {
      this.#unfinished.delete(dial);
    }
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
