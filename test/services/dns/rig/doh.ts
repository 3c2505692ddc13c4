// A DoH resolver on loopback that does as a test tells it. Its messages are dns-packet's work, not the converter's.
import { createSecureServer } from "node:http2";
import { createServer } from "node:https";
import dnsPacket from "dns-packet";
import { dohHost } from "./certificate.ts";
import { serve } from "./sockets.ts";

export const rcodes = { NOERROR: 0, FORMERR: 1, SERVFAIL: 2, NXDOMAIN: 3, NOTIMP: 4, REFUSED: 5 };

/** A response to a decoded query. `fields` are dns-packet's, with `rcode` by name. */
export function reply(query, { rcode = "NOERROR", flags = 0, ...fields }: any = {}) {
  const allFlags = dnsPacket.RECURSION_AVAILABLE | rcodes[rcode] | flags;
  return dnsPacket.encode({ id: query.id, type: "response", questions: query.questions, flags: allFlags, ...fields });
}

export const address = (name, data = "192.0.2.1", ttl = 300) => ({ answers: [{ name, type: "A", ttl, data }] });

export const soa = (ttl, minimum) => ({
  authorities: [{ name: "example", type: "SOA", ttl, data: { mname: "ns.example", rname: "me.example", minimum } }],
});

export const never = () => new Promise(() => {});

function describeRequest(incoming, bytes) {
  const { headers, httpVersion, method, url: path } = incoming;
  const parameters = new URLSearchParams(path.split("?")[1]);
  const query: any = bytes.length > 0 ? dnsPacket.decode(bytes) : undefined;
  const { name, type } = query?.questions[0] ?? Object.fromEntries(parameters);
  return { name, type, query, bytes, headers, httpVersion, method, path, parameters, stream: incoming.stream };
}

/**
 * `respond(request)` may be replaced at any time, and may be async. It returns the fields of `reply`, or
 * `{status, headers, body}` for the HTTP response itself; `headers` goes with either.
 */
export async function startDoh(
  certificate,
  { respond = ({ name }) => address(name), http1 = false, port = 0 }: any = {},
) {
  const tls = { cert: certificate.cert, key: certificate.key };
  const server = http1 ? createServer(tls) : createSecureServer(tls);
  const handshakes: any[] = [];
  const sessions = new Set<any>();
  server.on("secureConnection", (socket) => {
    handshakes.push({ servername: socket.servername, resumed: socket.isSessionReused(), port: socket.remotePort });
  });
  server.on("session", (session) => sessions.add(session.on("close", () => sessions.delete(session))));
  server.on("request", (incoming, response) => {
    const fromPort = incoming.socket.remotePort;
    const chunks: Buffer[] = [];
    incoming.on("data", (chunk) => chunks.push(chunk)).on("error", () => {});
    incoming.on("end", async () => {
      const request = { ...describeRequest(incoming, Buffer.concat(chunks)), fromPort };
      doh.requests.push(request);
      const { status = 200, headers, body, ...fields } = await doh.respond(request);
      response.writeHead(status, { "content-type": "application/dns-message", ...headers });
      response.end(body ?? (status === 200 && request.query ? reply(request.query, fields) : ""));
    });
  });
  const listening = await serve(server, port);
  const doh = {
    ...listening,
    respond,
    handshakes,
    sessions,
    requests: [] as any[],
    url: `https://127.0.0.1:${listening.port}/dns-query`,
    namedUrl: `https://${dohHost}:${listening.port}/dns-query`,
    requestsFor: (name) => doh.requests.filter((request) => request.name === name),
  };
  return doh;
}
