import { once } from "node:events";
import { type IncomingMessage, request } from "node:http";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { newIdentity } from "../upstream/circuits.ts";
import type { Dialler } from "../upstream/dialler.ts";

const mostRedirects = 5;
const silenceMs = 60_000;
const longestMs = 30 * 60_000;

async function get(dialler: Dialler, url: URL, identity: string, signal: AbortSignal): Promise<IncomingMessage> {
  const { socket } = await dialler.dial({ url, pins: [] }, identity, ["http/1.1"]);
  socket.setTimeout(silenceMs, () => socket.destroy(new Error(`the server was silent for ${silenceMs / 1000} s`)));
  const headers = { host: url.host, "user-agent": "croft", "accept-encoding": "gzip" };
  const outgoing = request({ createConnection: () => socket, path: url.pathname + url.search, headers, signal });
  const [response] = await once(outgoing.on("error", () => {}).end(), "response");
  return response as IncomingMessage;
}

async function* body(response: IncomingMessage): AsyncGenerator<Buffer> {
  const { headers } = response;
  const zipped = headers["content-encoding"] === "gzip";
  let lastByte: number | undefined;
  try {
    for await (const chunk of zipped ? pipeline(response, createGunzip(), () => {}) : response) {
      lastByte = (chunk as Buffer).at(-1);
      yield chunk as Buffer;
    }
  } catch (error) {
    throw new Error(`the download was cut off (${(error as Error).message})`);
  }
  // With no length, only the last line can tell. Half of a rule, such as `||example.co`, would block other names.
  const delimited = zipped || headers["content-length"] !== undefined || headers["transfer-encoding"] !== undefined;
  if (!delimited && lastByte !== 0x0a) throw new Error("the download was cut off in the middle of a line");
}

/** A list's bytes. With Tor they come by a circuit of their own, and Tor looks the host up. */
export async function* download(dialler: Dialler, address: string, stop: AbortSignal): AsyncGenerator<Buffer> {
  const signal = AbortSignal.any([stop, AbortSignal.timeout(longestMs)]);
  const identity = newIdentity();
  let url = new URL(address);
  for (let redirects = 0; redirects <= mostRedirects; redirects++) {
    const response = await get(dialler, url, identity, signal);
    const { statusCode = 0, headers } = response;
    try {
      if (statusCode === 200) return yield* body(response);
    } finally {
      response.destroy();
    }
    const next =
      statusCode >= 300 && statusCode < 400 && headers.location ? URL.parse(headers.location, url.href) : null;
    if (next === null) throw new Error(`the server answered with HTTP status ${statusCode}`);
    if (next.protocol !== "https:" && next.protocol !== url.protocol) throw new Error("it redirects away from HTTPS");
    url = next;
  }
  throw new Error(`it redirects over ${mostRedirects} times`);
}
