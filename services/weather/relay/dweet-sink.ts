import { HubClient, HubFailure, stationThing } from "../dweet/client.ts";
import type { HubWriter } from "../dweet/settings.ts";
import { Keyring } from "../envelope/keyring.ts";
import { pack } from "../envelope/payload.ts";
import type { Sink } from "./courier.ts";

export function dweetSink(settings: HubWriter): Sink {
  const hub = new HubClient(settings);
  const keyring = new Keyring(settings);
  const batch = { readings: settings.envelope === "gcm" ? settings.batch : 1, bytes: 128 * 1024 };

  return {
    name: "dweet",
    batch,
    async deliver(entries): Promise<number> {
      const thing = stationThing(settings, entries[0]?.station ?? "");
      const other = entries.findIndex(({ station }) => stationThing(settings, station) !== thing);
      const readings = entries.slice(0, other < 0 ? undefined : other).map(({ json }) => json);
      try {
        await hub.post(thing, pack(settings.envelope, readings, keyring));
      } catch (error) {
        // Hubs differ in how much a dweet may hold, and in how they say that it is too much.
        const tooLarge =
          error instanceof HubFailure && (error.status === 413 || /too (large|long|big)/i.test(error.message));
        if (tooLarge) batch.readings = Math.ceil(readings.length / 2);
        throw error;
      }
      return readings.length;
    },
    close: () => hub.close(),
  };
}
