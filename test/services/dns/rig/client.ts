import { createSocket } from "node:dgram";
import { on, once } from "node:events";
import { connect, isIPv6 } from "node:net";
import dnsPacket from "dns-packet";

/** With any of `edns`, `dnssecOk`, `udpSize` or `options`, the query has an OPT record. */
export function query(name, type = "A", { id = 4660, flags = 0, edns, dnssecOk, udpSize, options, ...rest }: any = {}) {
  const opt = { type: "OPT", name: ".", udpPayloadSize: udpSize ?? 1232, flags: dnssecOk ? 0x8000 : 0, options };
  return dnsPacket.encode({
    id,
    flags: dnsPacket.RECURSION_DESIRED | flags,
    questions: [{ name, type }],
    additionals: edns || dnssecOk || udpSize || options ? [opt] : [],
    ...rest,
  });
}

/** dns-packet's reading, with `bytes`, the answers' `data`, the `opt` record and its extended `error`. */
export function decode(bytes) {
  const packet: any = dnsPacket.decode(bytes);
  const opt = packet.additionals.find(({ type }) => type === "OPT");
  const extended = opt?.options.find(({ code }) => code === 15)?.data;
  const error = extended && { code: extended.readUInt16BE(), text: extended.subarray(2).toString() };
  return { ...packet, bytes, opt, error, data: packet.answers.map(({ data }) => data) };
}

/** Sends each packet once from one socket, and resolves to the first reply. */
export async function exchange({ host, port }, ...packets) {
  const socket = createSocket(isIPv6(host) ? "udp6" : "udp4");
  try {
    await new Promise<void>((resolve) => socket.connect(port, host, resolve));
    for (const packet of packets) socket.send(packet);
    return (await once(socket, "message", { signal: AbortSignal.timeout(25_000) }))[0];
  } finally {
    socket.close();
  }
}

export const framed = (packet) => Buffer.concat([Buffer.of(packet.length >> 8, packet.length), packet]);

/** `next()` resolves to the next reply, decoded, or to undefined once the converter has closed the connection. */
export async function connectTcp({ host, port }) {
  const socket = connect({ host, port, noDelay: true }).on("error", () => {});
  const chunks = on(socket, "data", { close: ["close"] });
  await once(socket, "connect");
  let held = Buffer.alloc(0);
  const next = async () => {
    while (held.length < 2 || held.length < 2 + held.readUInt16BE()) {
      const { value } = await chunks.next().catch(() => ({ value: undefined }));
      if (!value) return undefined;
      held = Buffer.concat([held, value[0]]);
    }
    const message = held.subarray(2, 2 + held.readUInt16BE());
    held = held.subarray(2 + message.length);
    return decode(message);
  };
  const send = (...packets) => socket.write(Buffer.concat(packets.map(framed)));
  return { socket, next, send, [Symbol.dispose]: () => void socket.destroy() };
}

/** One question, by UDP unless `tcp` is set. The other options are those of `query`. */
export async function ask(server, name, type = "A", { tcp, ...options }: any = {}) {
  if (!tcp) return decode(await exchange(server, query(name, type, options)));
  using connection = await connectTcp(server);
  connection.send(query(name, type, options));
  return await connection.next();
}
