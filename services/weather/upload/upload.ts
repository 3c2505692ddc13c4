import { hash, randomUUID } from "node:crypto";
import { trustedTime } from "../reading/clock.ts";
import { protocolFields, type WindUnit } from "../reading/fields.ts";
import { measure, type Pair } from "../reading/measurements.ts";
import { type Reading, readingVersion } from "../reading/schema.ts";
import { formFields } from "./form.ts";
import { Refusal } from "./refusal.ts";
import type { Request } from "./request.ts";

/** Who a request says that it is from. */
export interface Claim {
  readonly id: string | undefined;
  readonly password: string | undefined;
  readonly passkey: string | undefined;
}

/** A reading, and beside it what must never be stored with it. */
export interface Upload {
  readonly reading: Reading;
  readonly claim: Claim;
  /** The `rtfreq` of a console in rapid-fire mode. */
  readonly rapidFire: string | undefined;
}

export interface UploadRules {
  readonly windUnit: WindUnit;
  /** Gives the station's name, or throws a Refusal. */
  admit(claim: Claim): string;
}

/** One MAC address can be written in several ways. */
export function normalPasskey(passkey: string): string {
  return passkey.replace(/[:-]/g, "").toUpperCase();
}

/** The name of a station that is in no list: its ID, or else a hash of its passkey. */
export function stationName({ id, passkey }: Claim): string {
  if (id === undefined && passkey !== undefined)
    return `station-${hash("sha256", normalPasskey(passkey)).slice(0, 12)}`;
  if (id === undefined) {
    throw new Refusal("no_station", "The request has no ID, PASSKEY or MAC. Enter a station ID on the console.");
  }
  // With `=` in it, the ID has swallowed the next field, which is the password.
  if (/^[^\p{C}=]{1,64}$/u.test(id)) return id;
  throw new Refusal(
    "no_station",
    'A station ID has up to 64 printable characters and no "=". Change it on the console.',
  );
}

export function fieldText(pairs: readonly Pair[], key: string): string | undefined {
  return pairs.find((pair) => pair.key === key && pair.text !== "")?.text;
}

export function readUpload(request: Request, receivedAt: number, rules: UploadRules): Upload {
  const pairs = formFields(request);
  const control = pairs.filter(({ key }) => protocolFields.has(key));
  if (control.length === pairs.length) {
    throw new Refusal(
      "no_fields",
      "The request holds no measurements. Set the console's protocol to Wunderground, Ambient or Ecowitt.",
    );
  }
  const mac = fieldText(control, "mac");
  const claim = {
    id: fieldText(control, "id"),
    password: fieldText(control, "password"),
    passkey: fieldText(control, "passkey") ?? mac,
  };
  const station = rules.admit(claim);
  const secrets = [claim.password, claim.passkey, mac].filter((secret) => secret !== undefined);
  const { values, metric, extra } = measure(pairs, rules.windUnit, secrets);

  const dateutc = fieldText(control, "dateutc") ?? "now";
  const observedAt = trustedTime(dateutc, receivedAt);
  // A date that was overruled is kept, as it is the only sign that the console's clock is wrong.
  if (observedAt === undefined && /^\d[\d :TZ./-]{7,30}$/.test(dateutc)) extra.dateutc = dateutc;
  const received = new Date(receivedAt).toISOString();

  const reading: Reading = {
    version: readingVersion,
    id: randomUUID(),
    station,
    observedAt: observedAt === undefined ? received : new Date(observedAt).toISOString(),
    receivedAt: received,
    protocol: claim.id !== undefined ? "wunderground" : request.body === "" ? "ambient" : "ecowitt",
    values,
    metric,
    extra,
  };
  const rapidFire = fieldText(control, "realtime") === "1" ? (fieldText(control, "rtfreq") ?? "5") : undefined;
  return { reading, claim, rapidFire };
}
