import { createSocket } from "node:dgram";
import { once } from "node:events";
import { createServer } from "node:net";
import type { Lab } from "./home.ts";

async function isFree(port: number): Promise<boolean> {
  const sockets = [createServer().listen(port, "127.0.0.1"), createSocket("udp4").bind(port, "127.0.0.1")];
  const outcomes = await Promise.allSettled(sockets.map((socket) => once(socket, "listening")));
  await Promise.all(sockets.map((socket) => new Promise<unknown>((resolve) => socket.close(() => resolve(true)))));
  return outcomes.every(({ status }) => status === "fulfilled");
}

/** The usual port, or on a machine's own loopback the next free one: mDNS, for one, has 5353 on most desktops. */
export async function choosePort(lab: Lab, usual: number): Promise<number> {
  if (lab.engine?.namespace) return usual;
  for (let port = usual; port < usual + 10; port++) if (await isFree(port)) return port;
  throw new Error(`Ports ${usual} to ${usual + 9} on 127.0.0.1 are all taken. Free one of them.`);
}
