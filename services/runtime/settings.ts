import { isIP } from "node:net";
import { z } from "zod";

/** A setting that has no flag and is never printed. It comes from the environment or the settings file. */
export function secret(description: string): z.ZodString {
  return z.string().min(1).meta({ description, secret: true });
}

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

function matchEndpoint(text: string): Endpoint | undefined {
  const [, bracketed, plain, port] = /^(?:\[([^\]]+)\]|([\w.-]+)):(\d{1,5})$/.exec(text) ?? [];
  const host = bracketed !== undefined && isIP(bracketed) === 6 ? bracketed : plain;
  return host === undefined || Number(port) > 65535 ? undefined : { host, port: Number(port) };
}

const endpointForm = "write it as HOST:PORT, such as 127.0.0.1:9050 or [::1]:9050";

/** `HOST:PORT`, kept as text so that settings can be written out again. */
export const endpoint = z.string().refine((text) => matchEndpoint(text) !== undefined, endpointForm);

export function parseEndpoint(text: string): Endpoint {
  const parsed = matchEndpoint(text);
  if (parsed === undefined) throw new Error(`"${text}" is not an address: ${endpointForm}.`);
  return parsed;
}

export function formatEndpoint({ host, port }: Endpoint): string {
  return `${isIP(host) === 6 ? `[${host}]` : host}:${port}`;
}

export const logLevel = z
  .enum(["debug", "info", "warn", "error", "silent"])
  .default("info")
  .describe("How much to log");
