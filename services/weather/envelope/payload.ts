// What is inside an envelope. GCM holds an array of whole readings. The older two hold one flat object of strings.
import { type Dweet, fingerprint } from "../dweet/protocol.ts";
import type { EnvelopeName } from "../dweet/settings.ts";
import { trustedTime } from "../reading/clock.ts";
import { measure } from "../reading/measurements.ts";
import { checkReading, type Reading, readingVersion } from "../reading/schema.ts";
import { nameOf, textOf } from "../upload/upload.ts";
import { type Content, seal, unseal } from "./envelope.ts";
import type { Keyring } from "./keyring.ts";

/** The key under which croft adds what the flat form has no place for. Other readers ignore it. */
const ownKey = "croft";

function flatten({ values, extra, metric: _, ...identity }: Reading): Record<string, string> {
  const numbers = Object.entries(values).map(([name, value]) => [name, value.toFixed(10).replace(/\.?0+$/, "")]);
  return {
    ...Object.fromEntries(numbers),
    ...without(extra, values),
    id: identity.station,
    [ownKey]: JSON.stringify(identity),
  };
}

function without(extra: Reading["extra"], values: Reading["values"]): Reading["extra"] {
  return Object.fromEntries(Object.entries(extra).filter(([name]) => !Object.hasOwn(values, name)));
}

function unflatten(payload: unknown, dweet: Dweet): Reading {
  if (typeof payload !== "object" || payload === null || Array.isArray(payload)) {
    throw new Error("The envelope does not hold an object of fields.");
  }
  const { [ownKey]: own, ...fields } = payload as Record<string, unknown>;
  const pairs = Object.entries(fields).map(([name, value]) => ({
    name,
    key: name.toLowerCase(),
    text: (typeof value === "string" ? value : JSON.stringify(value)).trim(),
  }));
  const measurements = measure(pairs, "m/s");
  if (typeof own === "string") return checkReading({ ...JSON.parse(own), ...measurements });

  const receivedAt = Date.parse(dweet.created) || Date.now();
  return checkReading({
    version: readingVersion,
    // The same each time that the history is read, so that repeats can be dropped.
    id: fingerprint(dweet),
    station: nameOf({ id: textOf(pairs, "id") ?? dweet.thing, password: undefined, passkey: undefined }),
    observedAt: new Date(trustedTime(textOf(pairs, "dateutc") ?? "now", receivedAt) ?? receivedAt).toISOString(),
    receivedAt: new Date(receivedAt).toISOString(),
    protocol: "dweet",
    ...measurements,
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
  return seal(envelope, JSON.stringify(flatten(JSON.parse(readings.join("")))), keyring);
}

/** Throws an error that says why, if the dweet does not hold readings. */
export function unpack(dweet: Dweet, accept: readonly EnvelopeName[], keyring: Keyring): Reading[] {
  const { envelope, payload } = unseal(dweet.content, accept, keyring);
  return envelope === "gcm" && Array.isArray(payload) ? payload.map(checkReading) : [unflatten(payload, dweet)];
}
