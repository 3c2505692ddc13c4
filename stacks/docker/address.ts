import { isIP } from "node:net";
import { z } from "zod";
import { type Endpoint, endpoint, parseEndpoint } from "../../services/runtime/settings.ts";

const form = "write an IP address of the Docker host, such as 192.168.1.10 or 192.168.1.10:8080";

function isPublishable(text: string): boolean {
  if (isIP(text) !== 0) return true;
  if (!endpoint.safeParse(text).success) return false;
  const { host, port } = parseEndpoint(text);
  return isIP(host) !== 0 && port > 0;
}

/** A port alone is refused: Docker would publish it on every address, past the host's firewall. */
export const hostAddress = z
  .string({ error: ({ input }) => (input === undefined ? undefined : form) })
  .refine(isPublishable, form);

export function withPort(address: string, usual: number): Endpoint {
  return isIP(address) === 0 ? parseEndpoint(address) : { host: address, port: usual };
}

export function isWildcard(ip: string): boolean {
  return ip === "0.0.0.0" || ip === "::";
}

export function clash(a: Endpoint, b: Endpoint): boolean {
  return a.port === b.port && (a.host === b.host || isWildcard(a.host) || isWildcard(b.host));
}
