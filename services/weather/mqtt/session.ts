import { Socket } from "node:net";
import { urlToHttpOptions } from "node:url";
import type { IClientOptions, IConnackPacket, MqttClient } from "mqtt";
import pLimit, { type LimitFunction } from "p-limit";
import { Unacceptable } from "../unacceptable.ts";

const timeoutMs = 20_000;
const mostInFlight = 500;
/** MQTT 3.1.1 and MQTT 5 each have a code for a version that the broker does not speak. */
const wrongVersion = new Set<unknown>([1, 132]);
/** In a PUBACK: not authorized, a bad topic, too large, a bad payload. */
const faultsOfTheMessage = new Set<unknown>([135, 144, 149, 153]);

const advice: readonly (readonly [RegExp, string])[] = [
  [/Publish error: Not authorized/i, "Let this user publish to that topic."],
  [/not authorized|user ?name or password/i, "Check the user and password."],
  [/certificate/i, 'Name the authority that signed the broker\'s certificate as "ca".'],
  [/ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UNREACH|timeout/i, "Check that the broker is up and can be reached."],
  [/closed|ECONNRESET|wrong version|before secure TLS/i, "If it lasts, check whether the broker wants TLS."],
];

type Failure = Error & { readonly code?: unknown };

function explain({ message, code }: Failure, url: string): string {
  const reason = String(message || code).replace(/\.?\s*$/, "");
  const fix = advice.find(([sign]) => sign.test(reason))?.[1] ?? "";
  return `MQTT at ${new URL(url).host}: ${reason}. ${fix}`.trimEnd();
}

/** One connection to a broker. It is never resumed: the outbox knows what has to be sent again. */
export class Session {
  /** Resolves once the broker has accepted it. */
  readonly ready: Promise<void>;
  /** Resolves, with the cause, when it has ended. */
  readonly ended: Promise<Error>;
  readonly #client: MqttClient;
  readonly #url: string;
  readonly #waiting = new Set<(error: Error) => void>();
  #window: LimitFunction = pLimit(1);
  #packetLimit = Infinity;
  #cause: Error | undefined;

  constructor(client: MqttClient, url: string) {
    this.#client = client;
    this.#url = url;
    if (client.stream instanceof Socket) client.stream.setNoDelay(true);
    this.ended = new Promise((resolve) => {
      const end = (failure: Failure): void => {
        this.#cause ??= new Error(explain(failure, url), { cause: failure });
        client.end(true);
        for (const fail of this.#waiting) fail(this.#cause);
        resolve(this.#cause);
      };
      client.on("error", end).on("close", () => end(new Error("the connection was closed")));
    });
    this.ready = new Promise((resolve, reject) => {
      client.once("connect", ({ properties }: IConnackPacket) => {
        this.#window = pLimit(Math.min(properties?.receiveMaximum ?? mostInFlight, mostInFlight));
        this.#packetLimit = properties?.maximumPacketSize ?? Infinity;
        resolve();
      });
      void this.ended.then(reject);
    });
  }

  /** Messages are retained, and leave in the order of the calls. Each resolves once the broker has acknowledged it. */
  publish(topic: string, payload: string): Promise<void> {
    return this.#window(
      () =>
        new Promise<void>((resolve, reject) => {
          if (this.#cause !== undefined) return reject(this.#cause);
          // A broker answers a packet past its limit by closing the connection.
          if (Buffer.byteLength(topic) + Buffer.byteLength(payload) + 10 > this.#packetLimit) {
            const tooLarge = new Error(`a message is over the broker's limit of ${this.#packetLimit} bytes`);
            return reject(new Unacceptable(explain(tooLarge, this.#url)));
          }
          this.#waiting.add(reject);
          this.#client.publish(topic, payload, { qos: 1, retain: true }, (failure?: Failure) => {
            this.#waiting.delete(reject);
            if (!failure) return resolve();
            const message = explain(failure, this.#url);
            reject(faultsOfTheMessage.has(failure.code) ? new Unacceptable(message) : new Error(message));
          });
        }),
    );
  }

  /** A broker can go on answering pings while it acknowledges nothing. */
  async within<Result>(work: Promise<Result>): Promise<Result> {
    const timer = setTimeout(
      () => this.#client.emit("error", new Error(`no answer in ${timeoutMs / 1000} s`)),
      timeoutMs,
    );
    try {
      return await work;
    } finally {
      clearTimeout(timer);
    }
  }

  /** With no DISCONNECT, so that the broker publishes the will. */
  close(): void {
    this.#client.end(true);
  }
}

/** Given the URL itself, the library would read it with `url.parse`, of which Node warns in the relay's log. */
function brokerAddress(url: string): IClientOptions {
  const { protocol, hostname, port, path } = urlToHttpOptions(new URL(url));
  return {
    protocol: (["mqtt", "mqtts", "ws", "wss"] as const).find((scheme) => `${scheme}:` === protocol),
    host: hostname ?? undefined,
    port: port ? Number(port) : undefined,
    path: path || undefined,
  };
}

/** MQTT 5 first, in which a broker says when it drops a message. `started` gets each session that is tried. */
export async function openSession(
  url: string,
  options: IClientOptions,
  started: (session: Session) => void,
): Promise<Session> {
  // Only now, as it would slow the start of every relay.
  const { default: mqtt } = await import("mqtt");
  const open = async (protocolVersion: 4 | 5): Promise<Session> => {
    const fixed = { protocolVersion, reconnectPeriod: 0, connectTimeout: 10_000, keepalive: 30, writeCache: false };
    const session = new Session(mqtt.connect({ ...brokerAddress(url), ...options, ...fixed }), url);
    started(session);
    await session.ready;
    return session;
  };
  return open(5).catch((error: Error) => {
    const { cause } = error;
    if (cause instanceof Error && "code" in cause && wrongVersion.has(cause.code)) return open(4);
    throw error;
  });
}
