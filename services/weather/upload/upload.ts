import { hash, randomUUID } from "node:crypto";
import type { Calibration } from "../reading/calibration.ts";
import { trustedTime } from "../reading/clock.ts";
import type { Fields, WindUnit } from "../reading/field.ts";
import { consoleFields, protocolFields } from "../reading/fields.ts";
import { measure, type Pair } from "../reading/measurements.ts";
import { type Reading, readingVersion } from "../reading/schema.ts";
import { AcuriteHubs, acuriteFields, isAcurite } from "./acurite.ts";
import { fieldText, formFields } from "./form.ts";
import { Refusal } from "./refusal.ts";
import type { Request } from "./request.ts";
import { wslinkFields } from "./wslink.ts";

/** Who a request says that it is from. */
export interface Claim {
  readonly id: string | undefined;
  readonly password: string | undefined;
  readonly passkey: string | undefined;
}

/** A reading, and beside it what must never be stored with it. */
export interface Upload {
  readonly reading: Reading;
  readonly request: Request;
  readonly claim: Claim;
  /** The `rtfreq` of a console in rapid-fire mode. */
  readonly rapidFire: string | undefined;
}

export interface UploadRules {
  readonly windUnit: WindUnit;
  /** Gives the station's name, or throws a Refusal. */
  admit(claim: Claim): string;
  readonly stations?: ReadonlyMap<string, { readonly calibrate?: Calibration; readonly sensor?: string | number }>;
  /** Without it, each of an AcuRite hub's requests is read as if it were the first. */
  readonly hubs?: AcuriteHubs;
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

function readClaim(control: readonly Pair[], dialect: Reading["dialect"]): Claim {
  if (dialect === "wslink") {
    return { id: fieldText(control, "wsid"), password: fieldText(control, "wspw"), passkey: undefined };
  }
  const id = fieldText(control, "id");
  // An AcuRite hub's ID is its MAC address, so the list of stations can give it a name.
  const passkey = dialect === "acurite" ? id : (fieldText(control, "passkey") ?? fieldText(control, "mac"));
  return { id, password: fieldText(control, "password"), passkey };
}

function findDialect(pairs: readonly Pair[], control: readonly Pair[]): Reading["dialect"] {
  if (fieldText(control, "wsid") !== undefined) return "wslink";
  return fieldText(control, "id") !== undefined && isAcurite(pairs) ? "acurite" : undefined;
}

function dialectFields(pairs: readonly Pair[], { dialect, protocol }: Pick<Reading, "dialect" | "protocol">): Fields {
  if (dialect === "acurite") return acuriteFields;
  return dialect === "wslink" ? wslinkFields(pairs) : consoleFields(pairs, protocol === "ambient");
}

export function readUpload(request: Request, receivedAt: number, rules: UploadRules): Upload {
  let pairs: readonly Pair[] = formFields(request);
  const control = pairs.filter(({ key }) => protocolFields.has(key));
  // An Ecowitt gateway whose host name is captured also asks there for its time zone.
  if (control.length === pairs.length || request.target.startsWith("/data/ip_api")) {
    throw new Refusal(
      "no_fields",
      "The request holds no measurements. Set the console's protocol to Wunderground, Ambient or Ecowitt.",
    );
  }
  const dialect = findDialect(pairs, control);
  const claim = readClaim(control, dialect);
  const protocol = claim.id !== undefined ? "wunderground" : request.body === "" ? "ambient" : "ecowitt";
  let station = rules.admit(claim);
  if (dialect === "acurite") {
    const hubs = rules.hubs ?? new AcuriteHubs();
    station = hubs.station(station, pairs, receivedAt, rules.stations?.get(station)?.sensor);
    pairs = hubs.whole(station, pairs, receivedAt);
  }
  const measurements = measure(pairs, {
    fields: dialectFields(pairs, { dialect, protocol }),
    windUnit: rules.windUnit,
    secrets: [claim.password, claim.passkey, fieldText(control, "mac")].filter((secret) => secret !== undefined),
    corrections: rules.stations?.get(station)?.calibrate,
  });

  const dateutc = fieldText(control, "dateutc") ?? "now";
  const observedAt = trustedTime(dateutc, receivedAt);
  // A date that was overruled is kept, as it is the only sign that the console's clock is wrong.
  if (observedAt === undefined && /^\d[\d :TZ./-]{7,30}$/.test(dateutc)) measurements.extra.dateutc = dateutc;
  const received = new Date(receivedAt).toISOString();

  const reading: Reading = {
    version: readingVersion,
    id: randomUUID(),
    station,
    observedAt: observedAt === undefined ? received : new Date(observedAt).toISOString(),
    receivedAt: received,
    protocol,
    ...measurements,
  };
  if (dialect !== undefined) reading.dialect = dialect;
  const rapidFire = fieldText(control, "realtime") === "1" ? (fieldText(control, "rtfreq") ?? "5") : undefined;
  return { reading, request, claim, rapidFire };
}
