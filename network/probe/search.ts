import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { ssdpGroup } from "../intent/schema.ts";
import { type Answer, parseAnswer } from "./answer.ts";
import type { Fetched } from "./fetch.ts";
import type { Origin } from "./origins.ts";

export interface SearchOptions {
  /** The ST header, such as `ssdp:all`. */
  readonly target: string;
  readonly waitSeconds: number;
  readonly ttl: number;
  /** One host to ask directly, in place of the group. */
  readonly to?: string | undefined;
  readonly port: number;
}

export interface Device extends Pick<Answer, "location" | "server"> {
  readonly address: string;
  /** Where the search that it answered left from. */
  readonly via: Origin;
  readonly types: string[];
  /** Only where its description was asked for. */
  readonly fetched?: Fetched;
}

export interface Search {
  readonly devices: Device[];
  /** For each origin that could not search, why. */
  readonly errors: string[];
  /** More devices answered than the limit. */
  readonly truncated: boolean;
}

export const mostDevices = 4096;
const mostTypes = 64;
/** UDP gets lost, and a dense-mode switch may drop the packet that creates its route. */
const repeats = 3;
const repeatMs = 150;

/** Sends an M-SEARCH from each origin, and gathers the unicast replies. It fetches nothing that they point to. */
export async function searchSsdp(origins: readonly Origin[], options: SearchOptions): Promise<Search> {
  const request = searchRequest(options);
  const devices = new Map<string, Device>();
  let truncated = false;
  const hear = (via: Origin, datagram: Buffer, address: string): void => {
    const answer = parseAnswer(datagram);
    if (answer === undefined) return;
    const { location, server, type } = answer;
    const key = `${via.address} ${address} ${location}`;
    const device = devices.get(key) ?? { address, location, server, via, types: [] };
    if (devices.has(key) || devices.size < mostDevices) devices.set(key, device);
    else truncated = true;
    if (type !== "" && device.types.length < mostTypes && !device.types.includes(type)) device.types.push(type);
  };

  const errors: string[] = [];
  const searches = origins.map(async (origin) => {
    const socket = createSocket("udp4").on("message", (datagram, { address }) => hear(origin, datagram, address));
    try {
      await Promise.race([ask(socket, origin, request, options), failureMessage(socket)]);
    } catch (error) {
      errors.push(`Cannot search from ${origin.interface} (${origin.address}): ${(error as Error).message}.`);
    } finally {
      socket.close();
    }
  });
  await Promise.all(searches);
  if (errors.length === origins.length) throw new Error(`${errors.join(" ")} Check its link, routes and firewall.`);
  return { devices: [...devices.values()], errors, truncated };
}

function searchRequest({ target, waitSeconds, to, port }: SearchOptions): string {
  if (!/^[!-~]{1,256}$/.test(target)) {
    throw new Error(`${JSON.stringify(target)} is not a search target. Give one such as ssdp:all or upnp:rootdevice.`);
  }
  // A device delays its reply by up to MX seconds, which UPnP keeps from 1 to 5.
  const spread = Math.min(5, Math.max(1, Math.floor(waitSeconds) - 1));
  const headers = [`HOST: ${to ?? ssdpGroup}:${port}`, 'MAN: "ssdp:discover"', `MX: ${spread}`, `ST: ${target}`];
  return ["M-SEARCH * HTTP/1.1", ...headers, "", ""].join("\r\n");
}

async function ask(socket: Socket, { address }: Origin, request: string, options: SearchOptions): Promise<void> {
  await once(socket.bind(0, address), "listening");
  socket.setMulticastInterface(address);
  socket.setMulticastTTL(options.ttl);
  const send = promisify<string, number, string, number>(socket.send.bind(socket));
  for (let sent = 0; sent < repeats; sent++) {
    if (sent > 0) await sleep(repeatMs);
    await send(request, options.port, options.to ?? ssdpGroup);
  }
  await sleep(options.waitSeconds * 1000);
}

function failureMessage(socket: Socket): Promise<never> {
  return new Promise((_, reject) => socket.on("error", reject));
}
