import { once } from "node:events";

/** Listens on loopback. `sockets` holds the open connections, and `close` drops them too. */
export async function serve(server, port = 0) {
  const sockets = new Set<any>();
  server.on("connection", (socket) => {
    sockets.add(socket);
    socket.on("error", () => {}).on("close", () => sockets.delete(socket));
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  const dropAll = () => {
    for (const socket of sockets) socket.destroy();
  };
  const close = () => {
    server.close();
    dropAll();
  };
  const { port: bound } = server.address();
  return { port: bound, address: `127.0.0.1:${bound}`, sockets, dropAll, close, [Symbol.dispose]: close };
}
