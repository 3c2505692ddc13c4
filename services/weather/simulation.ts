import { setMaxListeners } from "node:events";
import { pause } from "./backoff.ts";
import { HubClient, stationThing } from "./dweet/client.ts";
import type { HubWriter } from "./dweet/settings.ts";
import { seal } from "./envelope/envelope.ts";
import { Keyring } from "./envelope/keyring.ts";
import { uploadPath } from "./forward/wunderground.ts";
import { Device, type Values } from "./simulator.ts";
import { WebClient } from "./web-client.ts";

/** Where simulated devices send. */
export interface Destination {
  send(station: string, values: Values): Promise<void>;
  close(): void;
}

const asText = (values: Values): Record<string, string> =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, String(value)]));

/** Uploads as a Wunderground console does. With no password, a relay has nothing to forward to Weather Underground. */
export function toRelay(relay: string, password: string | undefined): Destination {
  const web = new WebClient();
  return {
    async send(station, values): Promise<void> {
      const url = new URL(uploadPath, relay);
      const identity = { ID: station, ...(password && { PASSWORD: password }) };
      const rest = { dateutc: "now", softwaretype: "croft simulator", action: "updateraw" };
      url.search = new URLSearchParams({ ...identity, ...asText(values), ...rest }).toString();
      const { status, body } = await web.call(url, { timeoutMs: 15_000, limitBytes: 65_536 });
      if (status === 200 && body.startsWith("success")) return;
      throw new Error(`${url.host} answered ${status}: ${body.trim().slice(0, 200)}`);
    },
    close: () => web.close(),
  };
}

/** Dweets as a device with no relay does: a flat object of strings, in an envelope. */
export function toHub(settings: HubWriter): Destination {
  const hub = new HubClient(settings);
  const keyring = new Keyring(settings);
  return {
    send: (station, values) =>
      hub.post(
        stationThing(settings, station),
        seal(settings.envelope, JSON.stringify({ id: station, ...asText(values) }), keyring),
      ),
    close: () => hub.close(),
  };
}

export interface Simulation {
  readonly names: readonly string[];
  readonly intervalMs: number;
  /** For each device. */
  readonly count: number;
  readonly signal: AbortSignal;
  base(): Values;
  onSent(station: string, values: Values): void;
  onFailed(station: string, error: Error): void;
}

export async function simulate(destination: Destination, job: Simulation): Promise<void> {
  const { names, intervalMs, count, signal } = job;
  setMaxListeners(0, signal);

  async function run(name: string, index: number): Promise<void> {
    const device = new Device();
    // Devices are spread over the interval, as real ones are, though not so far as to slow a single round.
    let due =
      performance.now() + ((count === 1 ? Math.min(intervalMs, names.length) : intervalMs) * index) / names.length;
    for (let sent = 0; sent < count; sent++) {
      if (due > performance.now()) await pause(due - performance.now(), signal);
      if (signal.aborted) return;
      due = Math.max(due + intervalMs, performance.now());
      const values = device.next(job.base());
      await destination.send(name, values).then(
        () => job.onSent(name, values),
        (error) => job.onFailed(name, error),
      );
    }
  }

  await Promise.all(names.map(run)).finally(() => destination.close());
}
