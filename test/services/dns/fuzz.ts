// Damaged packets from both sides, against the converter as a process of its own.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { createSecureServer } from "node:http2";
import { connect } from "node:net";
import dnsPacket from "dns-packet";
import { seeded } from "../../support/random.ts";
import { mutate, sampleQueries } from "./mutations.ts";
import { queryPacket } from "./packets.ts";
import { startProcess } from "./process.ts";
import { ask, framed, makeCertificate, until } from "./rig/index.ts";
import { serve } from "./rig/sockets.ts";

/** Few enough for the smallest usual receive buffer, so that the kernel drops none. */
const batch = 100;
const hangMs = 30_000;
const addressRecord = Buffer.from("c00c000100010000003c0004c0000201", "hex");

/** Answers any question with an address, by bytes since the names are not text. It damages one reply in four. */
function startUpstream({ cert, key }, random) {
  const server = createSecureServer({ cert, key }).on("stream", (stream: any) => {
    stream.on("error", () => {});
    stream.once("data", (query) => {
      let end = 12;
      while (query[end] > 0) end += query[end] + 1;
      const reply = Buffer.concat([query.subarray(0, end + 5), addressRecord, query.subarray(end + 5)]);
      reply.writeUInt16BE(0x8180, 2);
      reply.writeUInt16BE(1, 6);
      if (stream.destroyed) return;
      stream.respond({ ":status": 200 });
      stream.end(random() < 0.25 && !query.includes("healthy") ? mutate(reply, random) : reply);
    });
  });
  return serve(server);
}

async function dial({ host, port }) {
  const socket = createSocket({ type: "udp4", recvBufferSize: 2 ** 20 });
  socket.connect(port, host);
  await once(socket, "connect");
  return socket;
}

/** Resolves when the converter has closed the connection, as it must once the client has ended its side. */
function sendStream(server, bytes) {
  const socket = connect(server).on("error", () => {});
  socket.resume().end(bytes);
  return new Promise((resolve, reject) => {
    socket.on("close", resolve).setTimeout(hangMs, () => reject(new Error(`Hung on ${bytes.toString("hex")}`)));
  });
}

/**
 * Sends `total` damaged queries by UDP, then one damaged TCP stream for each 500 of them. Throws on a crash, a hang or
 * a malformed FORMERR. `program` is Node's arguments; `onTenth` gets the process id after each tenth of the packets.
 */
export async function fuzz(total, { program, onTenth }: any = {}) {
  const random = seeded();
  using certificate = await makeCertificate();
  using upstream = await startUpstream(certificate, seeded());
  // The cache is small so that it is soon full, after which nothing has reason to grow.
  const settings = { upstream: [`https://${upstream.address}/`], ca: certificate.certFile, cache: { entries: 2000 } };
  await using converter = await startProcess(settings, program);
  await using sender = await dial(converter.server);
  await using checker = await dial(converter.server);
  const malformed: string[] = [];
  sender.on("error", () => {});
  sender.on("message", (reply) => {
    try {
      if ((reply[3]! & 15) === 1 && dnsPacket.decode(reply).type !== "response") throw new Error("not a response");
    } catch {
      malformed.push(reply.toString("hex"));
    }
  });
  const sample = () => sampleQueries[Math.floor(random() * sampleQueries.length)];
  const check = queryPacket("localhost");

  for (let sent = batch; sent <= total; sent += batch) {
    for (let left = batch; left > 0; left--) sender.send(mutate(sample(), random));
    // Packets are read in order, so this one's reply shows that the batch has been dealt with.
    checker.send(check);
    await once(checker, "message", { signal: AbortSignal.timeout(hangMs) }).catch((cause) => {
      throw new Error(`No reply after ${sent} packets. The log ends: ${converter.output().slice(-2000)}`, { cause });
    });
    if (sent % (total / 10) === 0) onTenth?.(converter.pid);
  }
  if (malformed.length > 0) throw new Error(`A malformed reply: ${malformed[0]}`);
  // A query is counted once it is answered, so one that waits for ever leaves the count short.
  await until(async () => (await converter.status()).queries >= total + total / batch);
  const { results } = await converter.status();

  for (let left = total / 500; left > 0; left--) {
    const frames = Array.from({ length: 8 }, () => framed(random() < 0.5 ? sample() : mutate(sample(), random)));
    await sendStream(converter.server, mutate(Buffer.concat(frames), random));
  }
  const { data } = await ask(converter.server, "healthy.example");
  return { results, afterwards: data, exitCode: await converter.stop() };
}
