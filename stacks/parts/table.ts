import { bridge } from "./bridge/part.ts";
import { dns } from "./dns/part.ts";
import { dweet } from "./dweet/part.ts";
import { kafka } from "./kafka/part.ts";
import { configKey, type Neighbours, type Part } from "./part.ts";
import { relay } from "./relay/part.ts";
import { tor } from "./tor/part.ts";
import { zip } from "./zip/part.ts";

/** Every part that a site can have, in the order in which status and the manual list them. */
export const parts: readonly Part[] = [tor, dns, kafka, relay, dweet, bridge, zip];

/** A stack file's keys, once the site's schema has accepted them. */
type Checked = Readonly<Record<string, unknown>>;

export function neighbours(site: Checked): Neighbours {
  // The value under a part's key came out of that part's schema.
  return { settings: <Settings>(part: Part<Settings>) => site[configKey(part)] as Settings | undefined };
}

export function presentParts(site: Checked): { part: Part; settings: unknown }[] {
  return parts
    .map((part) => ({ part, settings: site[configKey(part)] }))
    .filter(({ settings }) => settings !== undefined);
}
