// What is inside an envelope. GCM holds an array of whole readings. The older two hold one flat object of strings.
import { type Dweet, fingerprint } from "../dweet/protocol.ts";
import type { EnvelopeName } from "../dweet/settings.ts";
import { trustedTime } from "../reading/clock.ts";
import { consoleFields } from "../reading/fields.ts";
import { measure } from "../reading/measurements.ts";
import { checkReading, type Reading, readingVersion } from "../reading/schema.ts";
import { fieldText } from "../upload/form.ts";
import { stationName } from "../upload/upload.ts";
import { type Content, seal, unseal } from "./envelope.ts";
import type { Keyring } from "./keyring.ts";

/** The flat form has no place for a reading's id or time, so the whole reading goes with it under this key. */
const ownKey = "croft";

function flatten(json: string): Record<string, string> {
  const { station, values }: Reading = JSON.parse(json);
  const texts = Object.entries(values).map(([name, value]) => [name, String(value)]);
  return { ...Object.fromEntries(texts), id: station, [ownKey]: json };
}

function unflatten(payload: unknown, dweet: Dweet): Reading {
  if (typeof payload !== "object" || payload === null || Array.isArray(payload)) {
    throw new Error("The envelope does not hold an object of fields.");
  }
  const { [ownKey]: own, ...fields } = payload as Record<string, unknown>;
  if (typeof own === "string") return checkReading(JSON.parse(own));

  const pairs = Object.entries(fields).map(([name, value]) => ({
    name,
    key: name.toLowerCase(),
    text: (typeof value === "string" ? value : JSON.stringify(value)).trim(),
  }));
  const receivedAt = Date.parse(dweet.created) || Date.now();
  return checkReading({
    version: readingVersion,
    // The same each time that the history is read, so that repeats can be dropped.
    id: fingerprint(dweet),
    station: stationName({ id: fieldText(pairs, "id") ?? dweet.thing, password: undefined, passkey: undefined }),
    observedAt: new Date(trustedTime(fieldText(pairs, "dateutc") ?? "now", receivedAt) ?? receivedAt).toISOString(),
    receivedAt: new Date(receivedAt).toISOString(),
    protocol: "dweet",
    ...measure(pairs, { fields: consoleFields(pairs, false), windUnit: "m/s" }),
  });
}

/** `readings` are JSON already. The CBC envelope has room for just one. */
export function pack(
  envelope: Exclude<EnvelopeName, "legacy">,
  readings: readonly string[],
  keyring: Keyring,
): Content {
  if (envelope === "gcm") return seal(envelope, `[${readings.join(",")}]`, keyring);
  if (readings.length !== 1) throw new RangeError("The cbc envelope holds one reading.");
  return seal(envelope, JSON.stringify(flatten(readings.join(""))), keyring);
}

/** Throws an error that says why, if the dweet does not hold readings. */
export function unpack(dweet: Dweet, accept: readonly EnvelopeName[], keyring: Keyring): Reading[] {
  const { envelope, payload } = unseal(dweet.content, accept, keyring);
  return envelope === "gcm" && Array.isArray(payload) ? payload.map(checkReading) : [unflatten(payload, dweet)];
}
