// Clients of the converter, as a program that can run in another network namespace. It ends when its input does.
//   load ADDRESS ZONE   asks for new names as fast as they are answered, then prints every outcome as JSON
//   steady ADDRESS      asks ten times a second from one port, and prints a line for each answer
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { parseEndpoint } from "../../../services/runtime/settings.ts";
import { decode, query } from "../../services/dns/rig/client.ts";
import { startLoad } from "../../services/dns/rig/load.ts";

const [mode, address = "", zone] = process.argv.slice(2);
const server = parseEndpoint(address);
const ended = once(process.stdin.resume(), "end");

if (mode === "load") {
  const load = startLoad(server, 8, zone);
  await ended;
  console.log(JSON.stringify(await load.stop()));
} else {
  await using socket = createSocket("udp4").on("error", () => {});
  await once(socket.bind(0), "listening");
  socket.on("message", (packet, from) => console.log(from.address, decode(packet).rcode));
  using _asking = setInterval(() => socket.send(query("example.com"), server.port, server.host), 100);
  await ended;
}
