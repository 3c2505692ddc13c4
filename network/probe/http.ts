import { once } from "node:events";
import { type IncomingMessage, request } from "node:http";
import type { Origin } from "./origins.ts";

/** Who answered a search, and where that search left from. */
export interface Responder {
  readonly address: string;
  readonly location: string;
  readonly via: Origin;
}

export interface Question {
  /** What is being fetched, for an error: `its description`. */
  readonly what: string;
  readonly url: string;
  /** What `url` is relative to. */
  readonly base?: URL | undefined;
  readonly headers?: Record<string, string>;
  /** With one, the request is a POST. */
  readonly body?: string;
  /** Stop after this many bytes, in place of reading the whole. */
  readonly firstBytes?: number;
}

export interface Reply {
  /** Where it came from, after any redirection. */
  readonly url: URL;
  readonly body: Buffer;
}

/** Descriptions are a few kilobytes, and one page of a folder's listing is under a hundred. */
const mostBytes = 1024 * 1024;
const mostRedirects = 3;

/** Asks a device over HTTP, from the address that found it. Whatever it points to, no other host is contacted. */
export async function askDevice(device: Responder, question: Question, timeoutMs: number): Promise<Reply> {
  const { what, body, firstBytes } = question;
  const signal = AbortSignal.timeout(timeoutMs);
  let url = ownUrl(device, what, question.url, question.base);
  for (let redirects = 0; ; redirects++) {
    const method = body === undefined ? "GET" : "POST";
    const headers = { "User-Agent": "UPnP/1.0 croft", ...question.headers };
    const sent = request(url, { method, headers, signal, agent: false, localAddress: device.via.address });
    let location: string | undefined;
    try {
      const [response]: IncomingMessage[] = await once(sent.on("error", () => {}).end(body), "response");
      const status = response?.statusCode ?? 0;
      if (response && status >= 200 && status < 300) return { url, body: await readBody(response, firstBytes) };
      location = status >= 300 && status < 400 && redirects < mostRedirects ? response?.headers.location : undefined;
      if (location === undefined) throw new Error(`it answered with HTTP status ${status}`);
    } catch (cause) {
      const reason = signal.aborted
        ? `no answer in ${timeoutMs / 1000} s, as when an ACL drops it`
        : explanation(cause);
      throw new Error(`Cannot read ${what} from TCP port ${url.port || 80}: ${reason}.`, { cause });
    } finally {
      sent.destroy();
    }
    url = ownUrl(device, what, location, url);
  }
}

function ownUrl({ address }: Responder, what: string, text: string, base: URL | undefined): URL {
  const url = text === "" ? null : URL.parse(text, base?.href);
  if (url?.protocol !== "http:") throw new Error(`It gives no HTTP address for ${what}.`);
  if (url.hostname === address) return url;
  throw new Error(
    `It puts ${what} on ${url.hostname.slice(0, 253)}, and croft contacts only the address that answered.`,
  );
}

async function readBody(response: AsyncIterable<Buffer>, firstBytes: number | undefined): Promise<Buffer> {
  const pieces: Buffer[] = [];
  let size = 0;
  for await (const piece of response) {
    pieces.push(piece);
    size += piece.length;
    if (firstBytes !== undefined && size >= firstBytes) return Buffer.concat(pieces, firstBytes);
    if (size > mostBytes) throw new Error("it is over the limit of 1 MB");
  }
  return Buffer.concat(pieces);
}

function explanation(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return message.includes("ECONNREFUSED") ? "the connection was refused" : message;
}
