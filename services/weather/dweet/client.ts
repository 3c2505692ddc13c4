import type { IncomingMessage } from "node:http";
import { WebClient } from "../web-client.ts";
import { contentLimitBytes, type Dweet, isTooDeep, readFrames } from "./protocol.ts";
import type { HubAccess, HubWriter } from "./settings.ts";

/** The hub answered, and said no. */
export class HubFailure extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

const call = { timeoutMs: 15_000, limitBytes: 16 * 2 ** 20 };
/** Escaping can make a frame several times the size of its content. */
const frameLimitBytes = 8 * contentLimitBytes;

/** The hub is not trusted, so nothing is taken from it but fields of the right type. */
function parseDweet(value: unknown, thing: string): Dweet {
  const { created, content, transaction } = (value ?? {}) as Record<string, unknown>;
  return {
    thing,
    created: typeof created === "string" ? created.slice(0, 64) : "",
    content: isTooDeep(content) ? "(nested too deeply)" : (content ?? null),
    ...(typeof transaction === "string" && transaction.length <= 128 && { transaction }),
  };
}

export function stationThing({ thing }: HubWriter, station: string): string {
  // In a URL "." and ".." are steps in the path: no hub would take that reading, and all the others would wait for it.
  return thing.replaceAll("{station}", () => station).replace(/^\.\.?$/, "_$&");
}

export class HubClient {
  readonly #access: Pick<HubAccess, "hub" | "key">;
  readonly #web: WebClient;

  constructor(access: Pick<HubAccess, "hub" | "key" | "ca">) {
    this.#access = access;
    this.#web = new WebClient(access.ca);
  }

  async post(thing: string, content: unknown): Promise<void> {
    const { status, body } = await this.#web.call(this.#url("dweet/for", thing), { ...call, json: content });
    this.#unwrap(status, body);
  }

  /** Oldest first. croft's hub gives one page, which starts at the transaction `from`; other hubs give all they have. */
  async history(thing: string, from: string): Promise<Dweet[]> {
    const url = this.#url("get/dweets/for", thing);
    url.searchParams.set("from", from);
    return this.#get(url, thing);
  }

  async latest(thing: string): Promise<Dweet | undefined> {
    return (await this.#get(this.#url("get/latest/dweet/for", thing), thing)).at(-1);
  }

  /** Resolves once the hub is listening for us. Each item is the dweets that arrived together. */
  async listen(thing: string, signal: AbortSignal): Promise<AsyncIterable<Dweet[]>> {
    const response = await this.#web.open(this.#url("listen/for/dweets/from", thing), signal);
    // An error that comes before the caller starts to read is thrown when it does.
    response.on("error", () => {}).setEncoding("utf8");
    return this.#stream(response, thing);
  }

  close(): void {
    this.#web.close();
  }

  async #get(url: URL, thing: string): Promise<Dweet[]> {
    const { status, body } = await this.#web.call(url, call);
    try {
      const dweets = this.#unwrap(status, body);
      return Array.isArray(dweets) ? dweets.map((dweet) => parseDweet(dweet, thing)).reverse() : [];
    } catch (error) {
      if (error instanceof HubFailure && error.status === 404) return [];
      throw error;
    }
  }

  async *#stream(response: IncomingMessage, thing: string): AsyncGenerator<Dweet[]> {
    let text = "";
    let refused = response.statusCode !== 200;
    let first = true;
    for await (const chunk of response) {
      text += chunk;
      refused ||= first && text.startsWith("{");
      first = false;
      if (text.length > frameLimitBytes) throw new Error("The hub sent a dweet that is too large.");
      if (refused) continue;
      const { frames, rest } = readFrames(text);
      text = rest;
      if (frames.length > 0) yield frames.map((dweet) => parseDweet(dweet, thing));
    }
    if (refused) this.#unwrap(response.statusCode ?? 0, text);
  }

  #url(action: string, thing: string): URL {
    const url = new URL(this.#access.hub);
    url.pathname = `${url.pathname.replace(/\/$/, "")}/${action}/${encodeURIComponent(thing)}`;
    if (this.#access.key !== undefined) url.searchParams.set("key", this.#access.key);
    return url;
  }

  /** Hubs report failure in the body, often with status 200. */
  #unwrap(status: number, body: string): unknown {
    const { host } = new URL(this.#access.hub);
    let reply: Record<string, unknown> | undefined;
    try {
      reply = JSON.parse(body);
    } catch {
      // Reported below, like any other reply that is not a hub's.
    }
    if (reply?.this === "succeeded") return reply.with;
    if (reply?.this !== "failed") {
      const message = `${host} answered ${status}, and not as a dweet hub does. Check the hub's URL.`;
      throw status === 413 ? new HubFailure(status, message) : new Error(message);
    }
    const { key } = this.#access;
    const because = typeof reply.because === "string" ? reply.because : "no reason given";
    const reason = (key === undefined ? because : because.replaceAll(key, "…")).slice(0, 200);
    throw new HubFailure(typeof reply.with === "number" ? reply.with : status, `The hub at ${host} refused: ${reason}`);
  }
}
