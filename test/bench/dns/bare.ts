// The floor for one Node thread: node:dgram, giving every query the same address record.
import { createSocket } from "node:dgram";

const record = Buffer.from("c00c0001000100000e100004c0000201", "hex");
const socket = createSocket({ type: "udp4", lookup: (address, _options, found) => found(null, address, 4) });
socket.on("message", (query, { port, address }) => {
  const reply = Buffer.allocUnsafe(query.length + record.length);
  reply.set(query);
  reply.set(record, query.length);
  reply[2] = 0x81;
  reply[7] = 1;
  socket.send(reply, port, address);
});
socket.bind(Number(process.argv[2]), "127.0.0.1");
