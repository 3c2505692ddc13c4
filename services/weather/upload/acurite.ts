// AcuRite's smartHUB and Access. They use Weather Underground's names, but send one request for each sensor.
import { LRUCache } from "lru-cache";
import { utcOffset } from "../reading/clock.ts";
import { type Fields, ranked } from "../reading/field.ts";
import { ownFields } from "../reading/fields.ts";
import type { Pair } from "../reading/measurements.ts";
import { fieldText } from "./form.ts";

const lowUnlessNormal = { read: (text: string) => (text === "" ? undefined : Number(text !== "normal")) };

export const acuriteFields: Fields = new Map([
  ...ownFields,
  ...ranked(0, [
    // At the station, where Weather Underground's field of this name is at sea level.
    ["baromin", "absbaromin"],
    ["uvindex", "UV", { staysInExtra: true }],
    ["battery", "outdoorBatteryLow", lowUnlessNormal],
    ["sensorbattery", "outdoorBatteryLow", lowUnlessNormal],
    ["hubbattery", "consoleBatteryLow", lowUnlessNormal],
  ]),
]);

export const isAcurite = (pairs: readonly Pair[]): boolean =>
  fieldText(pairs, "mt") !== undefined && fieldText(pairs, "sensor") !== undefined;

const outdoorArray = /^(?:5N1|Atlas)/i;
/** A 5-in-1 sends wind and rain in one message and the rest in another, by turns. */
const halfMessage = /^5N1x/i;
const halfLifeMs = 2 * 60_000;
/** After this long, another outdoor array may take a silent one's place. */
const tenureMs = 15 * 60_000;

interface Heard {
  readonly sensor: string;
  readonly at: number;
}

/** What has to be remembered between a hub's requests. */
export class AcuriteHubs {
  readonly #outdoors = new LRUCache<string, Heard>({ max: 2000 });
  readonly #halves = new LRUCache<string, { pairs: readonly Pair[]; at: number }>({ max: 2000 });

  /** The outdoor array goes by the hub's name, and each other sensor is a station of its own. */
  station(hub: string, pairs: readonly Pair[], at: number, chosen: string | number | undefined): string {
    const sensor = (fieldText(pairs, "sensor") ?? "").replace(/\W/g, "").slice(0, 16);
    const holder = this.#outdoors.get(hub);
    const vacant = holder === undefined || holder.sensor === sensor || at - holder.at > tenureMs;
    const isOutdoors =
      chosen === undefined
        ? vacant && outdoorArray.test(fieldText(pairs, "mt") ?? "")
        : Number(chosen) === Number(sensor);
    if (!isOutdoors) return `${[...hub].slice(0, 47).join("")}-${sensor}`;
    this.#outdoors.set(hub, { sensor, at });
    return hub;
  }

  /** The measurements, with those of the sensor's other half message if that is recent. */
  whole(station: string, pairs: readonly Pair[], at: number): readonly Pair[] {
    const kind = fieldText(pairs, "mt") ?? "";
    if (!halfMessage.test(kind)) return pairs;
    this.#halves.set(`${kind} ${station}`, { pairs: pairs.filter(({ key }) => acuriteFields.has(key)), at });
    const other = this.#halves.get(`${kind === "5N1x31" ? "5N1x38" : "5N1x31"} ${station}`);
    if (other === undefined || at - other.at > halfLifeMs) return pairs;
    return [...pairs, ...other.pairs.filter(({ key }) => fieldText(pairs, key) === undefined)];
  }
}

/** The reply sets the hub's clock, and so when its day of rain ends. The Access posts, and the smartHUB does not. */
export function acuriteReply(method: string, now: number, timeZone: string | undefined): string {
  if (method === "POST") return JSON.stringify({ timezone: utcOffset(now, timeZone) });
  const localtime = new Intl.DateTimeFormat("en-GB", { timeZone, timeStyle: "medium" }).format(now);
  // Any other version would make the smartHUB fetch firmware.
  return JSON.stringify({ localtime, checkversion: "224" });
}
