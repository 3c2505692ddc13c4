import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { readAuthorities } from "../../files/certificates.ts";

export interface Call {
  readonly json?: unknown;
  readonly timeoutMs: number;
  readonly limitBytes: number;
}

export interface Reply {
  readonly status: number;
  readonly body: string;
}

/** HTTP and HTTPS with a CA of the user's. It follows no redirect and its errors quote no query: both hold secrets. */
export class WebClient {
  readonly #http = new http.Agent({ keepAlive: true, timeout: 4000 });
  readonly #https: https.Agent;
  #closed = false;

  constructor(caFile?: string) {
    const ca = caFile && readAuthorities(caFile);
    this.#https = new https.Agent({ keepAlive: true, timeout: 4000, ...(ca && { ca }) });
  }

  /** Resolves once the reply's head is in. `signal` also ends its body. */
  open(url: URL, signal: AbortSignal, json?: unknown): Promise<IncomingMessage> {
    if (this.#closed) return Promise.reject(new Error("The client is closed."));
    const [transport, agent] = url.protocol === "https:" ? [https, this.#https] : [http, this.#http];
    const post = json !== undefined && { method: "POST", headers: { "content-type": "application/json" } };
    return new Promise((resolve, reject) => {
      transport
        .request(url, { agent, signal, ...post }, resolve)
        .on("error", (error: NodeJS.ErrnoException) =>
          reject(new Error(`Cannot reach ${url.host}: ${error.message || error.code}.`)),
        )
        .end(post ? JSON.stringify(json) : undefined);
    });
  }

  async call(url: URL, { json, timeoutMs, limitBytes }: Call): Promise<Reply> {
    const late = new AbortController();
    const timer = setTimeout(() => late.abort(), timeoutMs);
    try {
      const response = await this.open(url, late.signal, json);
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
