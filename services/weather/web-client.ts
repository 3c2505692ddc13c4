import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import type { LookupFunction } from "node:net";
import { readAuthorities } from "../../files/certificates.ts";

/** With `json` or a `form`, the request is a POST. */
export interface Content {
  readonly json?: unknown;
  readonly form?: Buffer | undefined;
  readonly headers?: Readonly<Record<string, string>>;
}

export interface Call extends Content {
  readonly timeoutMs: number;
  readonly limitBytes: number;
}

export interface Reply {
  readonly status: number;
  readonly body: string;
}

/** HTTP and HTTPS with a CA of the user's. It follows no redirect and its errors quote no query: both hold secrets. */
export class WebClient {
  readonly #http: http.Agent;
  readonly #https: https.Agent;
  #closed = false;

  constructor(caFile?: string, lookup?: LookupFunction) {
    const ca = caFile && readAuthorities(caFile);
    const options = { keepAlive: true, timeout: 4000, ...(lookup && { lookup }) };
    this.#http = new http.Agent(options);
    this.#https = new https.Agent({ ...options, ...(ca && { ca }) });
  }

  /** Resolves once the reply's head is in. `signal` also ends its body. */
  open(url: URL, signal: AbortSignal, { json, form, headers }: Content = {}): Promise<IncomingMessage> {
    if (this.#closed) return Promise.reject(new Error("The client is closed."));
    const [transport, agent] = url.protocol === "https:" ? [https, this.#https] : [http, this.#http];
    const body = json === undefined ? form : JSON.stringify(json);
    const type = form ? "application/x-www-form-urlencoded" : "application/json";
    const post = body !== undefined && { method: "POST", headers: { ...headers, "content-type": type } };
    return new Promise((resolve, reject) => {
      transport
        .request(url, { agent, signal, headers, ...post }, resolve)
        .on("error", (error: NodeJS.ErrnoException) =>
          reject(new Error(`Cannot reach ${url.host}: ${error.message || error.code}.`, { cause: error })),
        )
        .end(body);
    });
  }

  async call(url: URL, { timeoutMs, limitBytes, ...content }: Call): Promise<Reply> {
    const late = new AbortController();
    const timer = setTimeout(() => late.abort(), timeoutMs);
    try {
      const response = await this.open(url, late.signal, content);
      const chunks: Buffer[] = [];
      let size = 0;
      for await (const chunk of response) {
        size += chunk.length;
        if (size > limitBytes) throw new Error(`${url.host} sent a reply of over ${limitBytes} bytes.`);
        chunks.push(chunk);
      }
      return { status: response.statusCode ?? 0, body: Buffer.concat(chunks).toString() };
    } catch (error) {
      throw late.signal.aborted ? new Error(`${url.host} did not answer in ${timeoutMs / 1000} s.`) : error;
    } finally {
      clearTimeout(timer);
    }
  }

  /** Also ends the calls that are under way. */
  close(): void {
    this.#closed = true;
    this.#http.destroy();
    this.#https.destroy();
  }
}
