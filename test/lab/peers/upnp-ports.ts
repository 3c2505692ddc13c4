// `serve PORT…` answers on each port, by TCP and by UDP. `try PROTOCOL:ADDRESS:PORT[:FROM]…` prints those that answer.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { connect, createServer } from "node:net";

const [role, ...targets] = process.argv.slice(2);

async function answers(target) {
  const [protocol, address, port, from = 0] = target.split(":");
  const signal = AbortSignal.timeout(2000);
  if (protocol === "tcp") return once(connect(Number(port), address), "data", { signal });
  const socket = createSocket("udp4").bind(Number(from));
  socket.send("hello", Number(port), address);
  return once(socket, "message", { signal });
}

if (role === "serve") {
  for (const port of targets.map(Number)) {
    createServer((socket) => socket.on("error", () => {}).end("hello")).listen(port);
    const socket = createSocket("udp4").bind(port);
    socket.on("message", (text, sender) => socket.send(text, sender.port, sender.address));
  }
} else {
  const outcomes = await Promise.allSettled(targets.map(answers));
  process.stdout.write(JSON.stringify(targets.filter((_, at) => outcomes[at].status === "fulfilled")), () =>
    process.exit(),
  );
}
