import { LRUCache } from "lru-cache";
import type { Log } from "../../runtime/log.ts";
import type { Reading } from "../reading/schema.ts";
import { Database, type Layout } from "../store/database.ts";

const layout: Layout = {
  version: 1,
  durable: false,
  tables: `
    CREATE TABLE latest (station TEXT PRIMARY KEY, json TEXT NOT NULL);
    CREATE TABLE points (
      station TEXT, minute INTEGER, temperature REAL, humidity REAL, pressure REAL, wind REAL,
      PRIMARY KEY (station, minute)
    ) WITHOUT ROWID`,
};

/** A minute of the plot, in metric units. `minute` counts from 1970. */
export interface Point {
  readonly minute: number;
  readonly temperature: number | null;
  readonly humidity: number | null;
  readonly pressure: number | null;
  readonly wind: number | null;
}

export interface Seen {
  latest: Reading;
  /** Since the relay started. */
  readings: number;
}

export const minutesPerDay = 1440;
/** Past this, the station that has been silent longest leaves the board. Its uploads are taken all the same. */
const stationLimit = 2000;
const saveDelayMs = 10_000;

/** Each station's latest reading and last day, for the status page and the metrics. Losing it loses no reading. */
export class Board {
  readonly #database: Database;
  readonly #log: Log;
  readonly #unsaved = new Set<string>();
  readonly #stations = new LRUCache<string, Seen>({ max: stationLimit, dispose: (_, name) => this.#forget(name) });
  readonly #forgotten = new Set<string>();
  #timer: NodeJS.Timeout | undefined;

  constructor(file: string, log: Log) {
    this.#database = new Database(file, layout);
    this.#log = log;
    for (const { json } of this.#database.sql("SELECT json FROM latest ORDER BY rowid").all()) {
      const latest: Reading = JSON.parse(json as string);
      this.#stations.set(latest.station, { latest, readings: 0 });
    }
  }

  record(reading: Reading): void {
    const { station, protocol } = reading;
    const seen = this.#stations.get(station);
    if (!seen?.readings) this.#log.info({ station, protocol }, "first upload from this station");
    if (seen === undefined) this.#stations.set(station, { latest: reading, readings: 1 });
    else {
      seen.latest = reading;
      seen.readings++;
    }
    this.#unsaved.add(station);
    this.#timer ??= setTimeout(() => this.#save(), saveDelayMs);
  }

  /** By name, with numbers in their natural order. */
  stations(): Seen[] {
    const { compare } = new Intl.Collator("en", { numeric: true });
    return [...this.#stations.values()].sort((a, b) => compare(a.latest.station, b.latest.station));
  }

  /** Oldest first, and ending with the latest reading. */
  lastDay(station: string, now: number): Point[] {
    const latest = this.#stations.peek(station)?.latest;
    if (latest === undefined) return [];
    const last = pointOf(latest);
    const since = Math.floor(now / 60_000) - minutesPerDay;
    const query = this.#database.sql(
      "SELECT * FROM points WHERE station = ? AND minute > ? AND minute < ? ORDER BY minute",
    );
    const earlier = query.all(station, since, last.minute) as unknown as Point[];
    return last.minute > since ? [...earlier, last] : earlier;
  }

  close(): void {
    this.#save();
    this.#database.close();
  }

  #forget(station: string): void {
    // One that was never saved has nothing to delete, so a flood of names cannot grow this set.
    this.#unsaved.delete(station);
    if (this.#database.number("SELECT 1 FROM latest WHERE station = ?", station)) this.#forgotten.add(station);
  }

  #save(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const database = this.#database;
    try {
      if (database.diskIsFull()) return;
      database.transaction(() => {
        for (const station of this.#forgotten) {
          database.sql("DELETE FROM latest WHERE station = ?").run(station);
          database.sql("DELETE FROM points WHERE station = ?").run(station);
        }
        for (const station of this.#unsaved) {
          const latest = this.#stations.peek(station)?.latest;
          if (latest === undefined) continue;
          const { minute, temperature, humidity, pressure, wind } = pointOf(latest);
          database.sql("INSERT OR REPLACE INTO latest VALUES (?, ?)").run(station, JSON.stringify(latest));
          database
            .sql("INSERT OR IGNORE INTO points VALUES (?, ?, ?, ?, ?, ?)")
            .run(station, minute, temperature, humidity, pressure, wind);
          database.sql("DELETE FROM points WHERE station = ? AND minute < ?").run(station, minute - minutesPerDay);
        }
      });
      this.#forgotten.clear();
      this.#unsaved.clear();
    } catch (error) {
      this.#log.warn({ problem: (error as Error).message }, "cannot save the status page's history");
    }
  }
}

function pointOf({ receivedAt, metric, values }: Reading): Point {
  return {
    minute: Math.floor(Date.parse(receivedAt) / 60_000),
    temperature: metric.temperatureC ?? null,
    humidity: values.humidity ?? null,
    pressure: metric.pressureHpa ?? null,
    wind: metric.windSpeedMps ?? null,
  };
}
