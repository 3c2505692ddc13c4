import { LRUCache } from "lru-cache";
import type { Log } from "../runtime/log.ts";
import { Trouble } from "./backoff.ts";
import { HubClient } from "./dweet/client.ts";
import { dweetMark, Follower } from "./dweet/follow.ts";
import type { HubReader } from "./dweet/settings.ts";
import { Keyring } from "./envelope/keyring.ts";
import { unpack } from "./envelope/payload.ts";
import { consume } from "./kafka/consumer.ts";
import type { KafkaSettings } from "./kafka/settings.ts";
import { checkReading, type Reading } from "./reading/schema.ts";

export interface Tailing {
  readonly fromStart: boolean;
  readonly untilEnd: boolean;
  readonly signal: AbortSignal;
  onReading(reading: Reading): void | Promise<void>;
  onUnreadable(where: string, cause: string): void;
}

/** A filter that passes each reading once, though delivery may repeat it, and only `station`'s if that is given. */
export function newReadings(station: string | undefined): (reading: Reading) => boolean {
  const seen = new LRUCache<string, true>({ max: 100_000 });
  return (reading) => {
    if (seen.has(reading.id) || (station !== undefined && reading.station !== station)) return false;
    seen.set(reading.id, true);
    return true;
  };
}

async function offer(job: Tailing, where: string, read: () => Reading[]): Promise<void> {
  let readings: Reading[] = [];
  try {
    readings = read();
  } catch (error) {
    job.onUnreadable(where, error instanceof SyntaxError ? "It is not JSON." : (error as Error).message);
  }
  for (const reading of readings) if (!job.signal.aborted) await job.onReading(reading);
}

export function tailKafka(settings: KafkaSettings, job: Tailing): Promise<void> {
  return consume(settings, {
    ...job,
    topic: settings.topic,
    onRecord: (value, where) => offer(job, `record ${where}`, () => [checkReading(JSON.parse(value))]),
  });
}

export async function tailHub(settings: HubReader, job: Tailing, log: Log): Promise<void> {
  const hub = new HubClient(settings);
  const keyring = new Keyring(settings);

  async function follow(thing: string): Promise<void> {
    // Asked for in any case, so that a wrong URL or key is an error and not a wait.
    const latest = await hub.latest(thing);
    const follower = new Follower({
      hub,
      thing,
      signal: job.signal,
      trouble: new Trouble(log.child({ thing })),
      mark: job.fromStart || latest === undefined ? undefined : dweetMark(latest),
      onGap: () => job.onUnreadable(`some dweets of ${thing}`, "The hub's history no longer holds them."),
      onDweets: async (dweets) => {
        for (const dweet of dweets) {
          await offer(job, `the dweet of ${thing} at ${dweet.created}`, () => unpack(dweet, settings.accept, keyring));
        }
      },
    });
    await (job.untilEnd ? follower.catchUp() : follower.run());
  }

  try {
    await Promise.all(settings.things.map(follow));
  } finally {
    hub.close();
  }
}
