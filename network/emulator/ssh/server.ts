import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import ssh2, { type Algorithms, type Connection, type ServerChannel } from "ssh2";
import type { Device } from "../device.ts";
import { Vty, type Window } from "../terminal/vty.ts";
import { generateHostKey, keyFingerprint, readKey } from "./host-key.ts";
import { withLatency } from "./latency.ts";
import { authenticate } from "./login.ts";

const maxConnections = 1024;

export interface SshServer {
  readonly port: number;
  readonly fingerprint: string;
  /** As a line of a .pub file. */
  readonly publicKey: string;
  dropConnections(): void;
  stop(): Promise<void>;
}

function legacyAlgorithms({ quirks }: Device): Algorithms | undefined {
  if (!quirks.has("legacy-algorithms") && !quirks.has("group1-only")) return undefined;
  return {
    kex: [quirks.has("group1-only") ? "diffie-hellman-group1-sha1" : "diffie-hellman-group14-sha1"],
    cipher: ["aes128-cbc", "3des-cbc", "aes192-cbc", "aes256-cbc"],
    hmac: ["hmac-sha1", "hmac-sha1-96"],
    serverHostKey: ["ssh-rsa"],
  };
}

function serveSessions(connection: Connection, device: Device, drop: () => void): void {
  connection.on("session", (accept) => {
    const session = accept();
    let window: Window | undefined;
    const serve = async (channel: ServerChannel, command?: string): Promise<void> => {
      if ((await new Vty(device, channel, window).serve(command)) === "dropped") return drop();
      channel.exit(0);
      channel.end();
      if (command === undefined || device.quirks.has("close-after-exec")) channel.once("close", () => connection.end());
    };
    session.on("pty", (grant, _refuse, size) => {
      window = size;
      grant?.();
    });
    session.on("shell", (open) => serve(open()));
    session.on("exec", (open, _refuse, { command }) => serve(open(), command));
  });
}

export async function listen(device: Device): Promise<SshServer> {
  const { host = "127.0.0.1", port = 0, latencyMs = 0, authorizedKeys = [] } = device.options;
  const algorithms = legacyAlgorithms(device);
  const hostKey = device.options.hostKey ?? generateHostKey(algorithms ? "rsa" : "ecdsa");
  const key = readKey(hostKey, "private");
  if (algorithms && key.type !== "ssh-rsa")
    throw new Error("The legacy algorithms need an RSA host key. Give one, or none.");
  const userKeys = authorizedKeys.map((line) => readKey(line, "public"));
  const sockets = new Set<Socket>();

  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on("close", () => sockets.delete(socket));
    // A client that vanishes or speaks nonsense ends its own connection, and nothing else.
    const drop = (): void => void socket.destroy();
    socket.on("error", drop);
    const settings = { hostKeys: [{ key }], ident: "Cisco-1.25", algorithms, banner: device.banner("login") };
    const ssh = new ssh2.Server(settings, (connection) => {
      connection.on("error", () => socket.end());
      connection.on("authentication", (request) => authenticate(request, device, userKeys));
      serveSessions(connection, device, drop);
    });
    ssh.injectSocket((latencyMs > 0 ? withLatency(socket, latencyMs) : socket) as Socket);
  });
  server.maxConnections = maxConnections;
  await once(server.listen(port, host), "listening").catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === "EADDRINUSE" ? "the port is taken" : error.message;
    throw new Error(`The emulator cannot listen on ${host}:${port}: ${cause}. Choose another port.`, { cause: error });
  });

  const dropConnections = (): void => {
    for (const socket of sockets) socket.destroy();
  };
  return {
    port: (server.address() as AddressInfo).port,
    fingerprint: keyFingerprint(key),
    publicKey: `${key.type} ${key.getPublicSSH().toString("base64")}`,
    dropConnections,
    stop: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        dropConnections();
      }),
  };
}
