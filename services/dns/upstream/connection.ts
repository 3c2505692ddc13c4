import type { IncomingHttpHeaders } from "node:http";
import type { Readable } from "node:stream";

/** With a body it is an RFC 8484 POST, and without one a GET for JSON. */
export interface HttpRequest {
  readonly path: string;
  readonly body?: Buffer | undefined;
}

export interface HttpResponse {
  readonly status: number;
  /** How many seconds an HTTP cache has held it. */
  readonly age: number;
  readonly location: string | undefined;
  readonly retryAfter: string | undefined;
  readonly date: string | undefined;
  readonly body: Buffer;
}

export type Settle = (outcome: HttpResponse | Error) => void;

/** A way to send requests to one origin, in either version of HTTP. */
export interface Connection {
  readonly protocol: "h2" | "http/1.1";
  /** False once it takes no new requests. */
  readonly open: boolean;
  /** Calls `settle` later, perhaps more than once; the first call counts. Returns a way to cancel. */
  send(request: HttpRequest, settle: Settle): () => void;
  /** Calls back when the server has answered. HTTP/1.1 has no ping, so there it never does. */
  ping(answered: () => void): void;
  destroy(): void;
}

/** The request may never have reached the resolver, as when it crosses with the close of an idle connection. */
export class ConnectionLost extends Error {
  constructor(cause?: Error) {
    super(`the connection was lost${cause ? ` (${cause.message})` : ""}`, { cause });
  }
}

/** The server has said that it never took the request up, so it is safe to send again (RFC 9113, section 8.7). */
export class Unprocessed extends ConnectionLost {}

/** A DNS message takes at most 64 KiB, and its JSON several times that. */
const largestBody = 512 * 1024;

const wireType = "application/dns-message";

/** Names and values in turn. No user agent, language or cookie: nothing that tells one croft from another. */
export function requestHeaders({ body }: HttpRequest): string[] {
  if (body === undefined) return ["accept", "application/dns-json"];
  return ["accept", wireType, "content-type", wireType, "content-length", String(body.length)];
}

export function readResponse(status: number, headers: IncomingHttpHeaders, stream: Readable, settle: Settle): void {
  const chunks: Buffer[] = [];
  let size = 0;
  stream.on("data", (chunk: Buffer) => {
    size += chunk.length;
    if (size <= largestBody) return void chunks.push(chunk);
    settle(new Error(`the reply is over ${largestBody / 1024} KiB`));
    stream.destroy();
  });
  stream.on("end", () => {
    const age = headers.age !== undefined && /^\d+$/.test(headers.age) ? Number(headers.age) : 0;
    const body = chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
    settle({ status, age, location: headers.location, retryAfter: headers["retry-after"], date: headers.date, body });
  });
}
