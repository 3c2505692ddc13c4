import { randomInt } from "node:crypto";
import { createSocket } from "node:dgram";
import { on, once } from "node:events";
import { connect, isIPv6 } from "node:net";
import type { Endpoint } from "../../runtime/settings.ts";
import { type Answer, readAnswer } from "../wire/answer.ts";
import { flag, header, headerSize, rcode, read16, write16 } from "../wire/format.ts";
import { encodeQuery, type Question, questionSection } from "../wire/question.ts";
import { Frames, frame } from "../wire/stream.ts";

const udpSize = 1232;
const longestWaitMs = 3000;

/** Each query has a socket of its own, so that its port is as hard to guess as its id. */
async function askByUdp(resolver: Endpoint, query: Buffer, signal: AbortSignal, resendMs: number): Promise<Buffer> {
  const socket = createSocket(isIPv6(resolver.host) ? "udp6" : "udp4").on("error", () => {});
  let resend: NodeJS.Timeout | undefined;
  try {
    socket.connect(resolver.port, resolver.host);
    await once(socket, "connect", { signal });
    socket.send(query);
    resend = setInterval(() => socket.send(query), resendMs);
    for await (const [reply] of on(socket, "message", { signal })) {
      if (read16(reply, 0) === read16(query, 0)) return reply;
    }
    throw new Error("the socket closed");
  } finally {
    clearInterval(resend);
    socket.close();
  }
}

async function askByTcp(resolver: Endpoint, query: Buffer, signal: AbortSignal): Promise<Buffer> {
  const socket = connect({ ...resolver, signal });
  socket.write(frame(query));
  const frames = new Frames();
  for await (const chunk of socket) {
    frames.push(chunk);
    const reply = frames.next();
    if (reply) return reply;
  }
  throw new Error("the LAN's resolver closed the connection");
}

function withoutEdns(query: Buffer, question: Question): Buffer {
  const plain = Buffer.from(query.subarray(0, headerSize + questionSection(question).length));
  write16(plain, header.additionals, 0);
  return plain;
}

/** Asks the LAN's resolver in plain DNS: by UDP, and again by TCP if the reply is truncated. */
export async function askLan(resolver: Endpoint, question: Question, timeoutMs: number): Promise<Answer> {
  const waitMs = Math.ceil(Math.min(timeoutMs, longestWaitMs));
  const signal = AbortSignal.timeout(waitMs);
  const ask = async (query: Buffer): Promise<Buffer> => {
    write16(query, 0, randomInt(0x10000));
    const reply = await askByUdp(resolver, query, signal, waitMs / 3);
    return (read16(reply, header.flags) & flag.truncated) === 0 ? reply : askByTcp(resolver, query, signal);
  };
  const query = encodeQuery(question, { udpSize, padded: false });
  const reply = await ask(query);
  // This is how an old router says that it knows no EDNS (RFC 6891, section 7).
  const puzzled = (read16(reply, header.flags) & flag.rcode) === rcode.formErr;
  return readAnswer(puzzled ? await ask(withoutEdns(query, question)) : reply, question, 0, "the LAN's resolver");
}
