import { once } from "node:events";
import { rmSync } from "node:fs";
import { connect, createServer, type Socket } from "node:net";
import { createInterface } from "node:readline";
import type { Log } from "../../runtime/log.ts";
import { type ControlRequest, controlRequest, controlSocket } from "./protocol.ts";

/** The shortest limit among the systems that Node runs on. A longer path would be cut in silence. */
const longestPath = 103;

async function isAnswered(path: string): Promise<boolean> {
  const socket = connect(path);
  const answered = await once(socket, "connect").then(
    () => true,
    () => false,
  );
  socket.destroy();
  return answered;
}

async function reply(line: string, obey: (request: ControlRequest) => Promise<object>): Promise<object> {
  try {
    const request = controlRequest.safeParse(JSON.parse(line));
    return request.success ? await obey(request.data) : { error: request.error.issues[0]?.message };
  } catch (error) {
    return { error: (error as Error).message };
  }
}

/** Listens on a socket in `dataDir` that only this user can open, and resolves to a way to close it. */
export async function serveControl(
  dataDir: string,
  obey: (request: ControlRequest) => Promise<object>,
  log: Log,
): Promise<() => void> {
  const path = controlSocket(dataDir);
  if (Buffer.byteLength(path) > longestPath) {
    log.warn(`"croft dns" cannot reach this converter, as ${path} is too long for a socket. Choose a shorter dataDir.`);
    return () => {};
  }
  if (await isAnswered(path)) throw new Error(`dataDir: another converter is using ${dataDir}. Give each its own.`);
  rmSync(path, { force: true });

  const sockets = new Set<Socket>();
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    sockets.add(socket.on("close", () => sockets.delete(socket)));
    let asked = false;
    createInterface(socket)
      .on("error", () => {})
      .on("close", () => asked || socket.destroy())
      .once("line", async (line) => {
        asked = true;
        socket.end(`${JSON.stringify(await reply(line, obey))}\n`);
      });
    socket.on("error", () => {});
  });
  // The socket is made within this call, so it is never open to others, whatever the umask was.
  const umask = process.umask(0o177);
  server.listen(path);
  process.umask(umask);
  await once(server, "listening");
  return () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
}
