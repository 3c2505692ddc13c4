import { once } from "node:events";
import type { AddressInfo, Server } from "node:net";
import { type Endpoint, formatEndpoint } from "./settings.ts";

/** Turns the system's refusal of an address into its cause and its fix. */
export function explainListenError(error: unknown, address: Endpoint): Error {
  const holder =
    address.port === 53 ? "Another program holds it, often systemd-resolved." : "Another program holds it.";
  const advice: Record<string, string> = {
    EADDRINUSE: `${holder} Stop that program, or choose another address or port.`,
    EACCES: "Ports below 1024 need root or CAP_NET_BIND_SERVICE. Choose a higher one.",
    EADDRNOTAVAIL: "This host does not have that address. Choose one that it has.",
  };
  const { code, message } = error as NodeJS.ErrnoException;
  return new Error(`Cannot listen on ${formatEndpoint(address)}. ${advice[code ?? ""] ?? message}`, { cause: error });
}

/** Resolves to the address in use, which tells the port when 0 was asked for. */
export async function listen(server: Server, address: Endpoint): Promise<Endpoint> {
  try {
    // With Node's usual 511, some of a thousand clients that connect at once are reset.
    await once(server.listen({ host: address.host, port: address.port, backlog: 4096 }), "listening");
  } catch (error) {
    throw explainListenError(error, address);
  }
  return { host: address.host, port: (server.address() as AddressInfo).port };
}
