import { createSocket } from "node:dgram";
import { once } from "node:events";
import { createServer, isIPv6 } from "node:net";
import { type Endpoint, formatEndpoint } from "../../services/runtime/settings.ts";
import { clash, withPort } from "./address.ts";
import type { Engine, Inspection } from "./engine.ts";
import { stackLabel } from "./ownership.ts";

export interface Port {
  /** The stack file's key that names the address, for messages. */
  readonly key: string;
  /** On the Docker host. */
  readonly address: Endpoint;
  readonly internal: number;
  readonly protocol: "tcp" | "udp";
}

/** The ports that one address in the stack file stands for: none if it is left out. */
export function portsOn(
  publish: string | undefined,
  { key, usual, internal = usual, udp }: { key: string; usual: number; internal?: number; udp?: boolean },
): Port[] {
  if (publish === undefined) return [];
  const protocols = udp ? (["tcp", "udp"] as const) : (["tcp"] as const);
  return protocols.map((protocol) => ({ key, address: withPort(publish, usual), internal, protocol }));
}

export function portHolder(port: Port, running: readonly Inspection[]): Inspection | undefined {
  return running.find((container) =>
    Object.entries(container.NetworkSettings.Ports ?? {}).some(
      ([internal, bindings]) =>
        internal.endsWith(`/${port.protocol}`) &&
        bindings?.some(({ HostIp, HostPort }) => clash({ host: HostIp, port: Number(HostPort) }, port.address)),
    ),
  );
}

/** Only "in use" counts: Docker is root, and may bind what this process cannot. */
async function takenHere({ address: { host, port }, protocol }: Port): Promise<boolean> {
  const socket =
    protocol === "tcp"
      ? createServer().listen(port, host)
      : createSocket(isIPv6(host) ? "udp6" : "udp4").bind(port, host);
  try {
    await once(socket, "listening");
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EADDRINUSE";
  } finally {
    await new Promise<void>((resolve) => socket.close(() => resolve()));
  }
}

/** Says who holds a port, unless it is free or the stack's own. Asked first, so that a working container is not removed in vain. */
export async function portConflict(
  engine: Engine,
  stack: string,
  port: Port,
  running: readonly Inspection[],
): Promise<string | undefined> {
  const { address } = port;
  const taken = `${port.key}: ${port.protocol.toUpperCase()} port ${formatEndpoint(address)} is taken by`;
  const holder = portHolder(port, running);
  if (holder?.Config.Labels?.[stackLabel] === stack) return undefined;
  if (holder) return `${taken} the container ${holder.Name.slice(1)}. Stop that, or choose another address or port.`;
  if (!engine.host.startsWith("unix://") || !(await takenHere(port))) return undefined;
  return address.port === 53
    ? `${taken} another program, often systemd-resolved on 127.0.0.53. Publish on the host's LAN address alone, or stop that program.`
    : `${taken} another program ("ss -lntup" names it). Stop that, or choose another address or port.`;
}
