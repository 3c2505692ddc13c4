import { randomUUID } from "node:crypto";
import { pause, Trouble } from "../backoff.ts";
import { type SinkStatus, sinkStatus } from "../relay/sink.ts";
import { queryString } from "../upload/form.ts";
import type { Request } from "../upload/request.ts";
import type { Upload } from "../upload/upload.ts";
import { WebClient } from "../web-client.ts";
import type { Surroundings } from "./forwarder.ts";

const queueLimit = 1000;
/** A receiver takes an upload for the present weather. */
const freshMs = 5 * 60_000;

/** The console's own fields and spelling. Only what HTTP forbids in a request line is escaped. */
function receiverUrl(receiver: string, { target }: Request): URL {
  const url = new URL(receiver);
  const query = queryString(target);
  const path = target.slice(0, target.length - query.length).replace(/^https?:\/\/[^/]*|[?&]+$/gi, "");
  if (url.pathname === "/") url.pathname = path;
  const escaped = query.replace(/[^!-~]|#/g, (byte) => `%${byte.charCodeAt(0).toString(16).padStart(2, "0")}`);
  url.search = [url.search.slice(1), escaped].filter(Boolean).join("&");
  return url;
}

function withoutAddress({ cause }: Error): Error {
  const code = cause instanceof Error && "code" in cause ? cause.code : "no whole reply in time";
  return new Error(`The receiver cannot be reached (${code}). Check that it is up, and its URL.`);
}

/** Hands each upload to another receiver as it came, in order. They wait in memory, as they hold the passkey. */
export class PassOn {
  readonly #name: string;
  readonly #receiver: string;
  readonly #web: WebClient;
  readonly #trouble: Trouble;
  /** In the Via header of what it sends. */
  readonly #mark = `croft-${randomUUID()}`;
  readonly #queue: Upload[] = [];
  readonly #stopping = new AbortController();
  readonly #tally = { delivered: 0, skipped: 0 };

  /** Any part of a receiver's URL may be a secret, so it goes by `name`. */
  constructor(name: string, receiver: string, { lookup, log }: Surroundings) {
    this.#name = name;
    this.#receiver = receiver;
    this.#web = new WebClient(undefined, lookup);
    this.#trouble = new Trouble(log.child({ sink: name }));
  }

  /** Whether this very upload has come round again. */
  hasSent({ via }: Request): boolean {
    return via?.includes(this.#mark) ?? false;
  }

  offer(upload: Upload): void {
    // The first is under way, so it is the second that makes room.
    if (this.#queue.length >= queueLimit) this.#tally.skipped += this.#queue.splice(1, 1).length;
    if (this.#queue.push(upload) === 1) void this.#drain();
  }

  status(): SinkStatus {
    const { failures, problem = null } = this.#trouble;
    return sinkStatus(this.#name, { ...this.#tally, backlog: this.#queue.length, failures, problem });
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    this.#web.close();
  }

  async #drain(): Promise<void> {
    const { signal } = this.#stopping;
    for (let upload = this.#queue[0]; upload !== undefined && !signal.aborted; upload = this.#queue[0]) {
      try {
        const isFresh = Date.now() - Date.parse(upload.reading.receivedAt) <= freshMs;
        const taken = isFresh && (await this.#send(upload.request));
        this.#tally[taken ? "delivered" : "skipped"]++;
        this.#queue.shift();
      } catch (error) {
        if (!signal.aborted) await pause(this.#trouble.failed(error), signal);
      }
    }
  }

  /** False if the receiver will never take it. */
  async #send(request: Request): Promise<boolean> {
    const url = receiverUrl(this.#receiver, request);
    const via = [request.via?.replace(/[^ -~]/g, ""), `1.1 ${this.#mark}`].filter(Boolean).join(", ");
    const form = request.method === "POST" ? Buffer.from(request.body, "latin1") : undefined;
    const { status } = await this.#web
      .call(url, { form, headers: { via }, timeoutMs: 15_000, limitBytes: 2 ** 20 })
      .catch((error: Error) => Promise.reject(withoutAddress(error)));
    if (status < 300) {
      this.#trouble.succeeded();
      return true;
    }
    if (status === 408 || status === 429 || (status >= 500 && status !== 508)) {
      throw new Error(`The receiver answered ${status}.`);
    }
    this.#trouble.failed(`The receiver answered ${status}. Check its URL, and that it takes this console's protocol.`);
    return false;
  }
}
