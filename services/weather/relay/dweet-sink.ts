import { HubClient, HubFailure, stationThing } from "../dweet/client.ts";
import type { HubWriter } from "../dweet/settings.ts";
import { Keyring } from "../envelope/keyring.ts";
import { pack } from "../envelope/payload.ts";
import { Unacceptable } from "../unacceptable.ts";
import type { Sink } from "./sink.ts";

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
        if (!(error instanceof HubFailure)) throw error;
        // Hubs differ in how much a dweet may hold, and in how they say that it is too much.
        const tooLarge = error.status === 413 || /too (large|long|big)/i.test(error.message);
        const badName = error.status === 400 && thing !== settings.thing;
        throw tooLarge || badName ? new Unacceptable(error.message) : error;
      }
      return readings.length;
    },
    close: () => hub.close(),
  };
}
