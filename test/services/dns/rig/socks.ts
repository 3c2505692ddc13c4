// A SOCKS 5 proxy that stands for Tor. Whatever host it is asked for, it connects to that port on loopback.
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { serve } from "./sockets.ts";

function forward(from, to, stream) {
  let queue: Promise<unknown> = Promise.resolve();
  const later = (act) => {
    const due = stream.delayMs > 0 && new Promise((resolve) => setTimeout(resolve, stream.delayMs / 2));
    queue = queue.then(() => due).then(() => stream.frozen || act());
  };
  from.on("data", (chunk) => later(() => to.write(chunk)));
  from.on("error", () => {}).on("close", () => later(() => to.end()));
}

/** The client waits for each reply, so each of its messages comes in a chunk of its own. */
async function handshake(client) {
  const next = async (answer?) => {
    if (answer) client.write(Buffer.from(answer));
    return (await once(client, "data"))[0];
  };
  await next();
  const login = await next([5, 2]);
  const request = await next([1, 0]);
  const host = request[3] === 3 ? request.subarray(5, -2).toString() : request.subarray(4, -2).join(".");
  return { user: login.subarray(2, 2 + login[1]).toString(), host, port: request.readUInt16BE(request.length - 2) };
}

/**
 * `streams` has `{user, host, port, exitPort, open}` for each connection; one `user` is one circuit. Set a stream's
 * `delayMs` to lengthen its round trip, or `frozen` to lose all that it carries. With `refusing`, no circuit is built.
 * Each CONNECT is answered after `buildMs`.
 */
export async function startSocks({ port = 0, buildMs = 0, onStream = (_stream) => {} } = {}) {
  const server = createServer({ noDelay: true }, async (client) => {
    try {
      const wanted = await handshake(client);
      if (socks.refusing) return client.end(Buffer.of(5, 1, 0, 1, 0, 0, 0, 0, 0, 0));
      if (buildMs > 0) await new Promise((resolve) => setTimeout(resolve, buildMs));
      const exit = connect({ host: "127.0.0.1", port: wanted.port, noDelay: true });
      await once(exit, "connect");
      const stream = { ...wanted, exitPort: exit.localPort, open: true, delayMs: 0, frozen: false };
      onStream(stream);
      socks.streams.push(stream);
      client.on("close", () => Object.assign(stream, { open: false }));
      client.write(Buffer.of(5, 0, 0, 1, 0, 0, 0, 0, 0, 0));
      forward(client, exit, stream);
      forward(exit, client, stream);
    } catch {
      client.destroy();
    }
  });
  const socks = {
    ...(await serve(server, port)),
    refusing: false,
    streams: [] as any[],
    /** The stream that carried one of a DoH server's requests. */
    carrierOf: (request) => socks.streams.findLast((stream) => stream.exitPort === request.fromPort),
  };
  return socks;
}
