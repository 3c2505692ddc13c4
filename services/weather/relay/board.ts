import { LRUCache } from "lru-cache";
import type { Log } from "../../runtime/log.ts";
import type { History } from "../history/history.ts";
import type { Reading } from "../reading/schema.ts";
import { Database, type Layout } from "../store/database.ts";

const layout: Layout = {
  version: 1,
  durable: false,
  // `points` is where croft 0.1 keeps its plot of the last day. It stays, empty, so that a relay can go back to that.
  tables: `
    CREATE TABLE latest (station TEXT PRIMARY KEY, json TEXT NOT NULL);
    CREATE TABLE points (
      station TEXT, minute INTEGER, temperature REAL, humidity REAL, pressure REAL, wind REAL,
      PRIMARY KEY (station, minute)
    ) WITHOUT ROWID`,
};

export interface Seen {
  latest: Reading;
  /** Since the relay started. */
  readings: number;
}

/** Past this, the station that has been silent longest leaves the board. Its uploads are taken all the same. */
const stationLimit = 2000;
const saveDelayMs = 10_000;

/** Each station's latest reading, for the status page and the metrics. Losing it loses no reading. */
export class Board {
  readonly #database: Database;
  readonly #log: Log;
  readonly #unsaved = new Set<string>();
  readonly #stations = new LRUCache<string, Seen>({ max: stationLimit, dispose: (_, name) => this.#forget(name) });
  readonly #stored = new Set<string>();
  readonly #forgotten = new Set<string>();
  #timer: NodeJS.Timeout | undefined;

  constructor(file: string, history: History, log: Log) {
    const database = new Database(file, layout);
    this.#database = database;
    this.#log = log;
    database.load(() => {
      for (const { json } of database.rows<{ json: string }>("SELECT json FROM latest ORDER BY rowid")) {
        const latest: Reading = JSON.parse(json);
        this.#stored.add(latest.station);
        this.#stations.set(latest.station, { latest, readings: 0 });
      }
      this.#movePoints(history);
    });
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

  close(): void {
    this.#save();
    this.#database.close();
  }

  #movePoints(history: History): void {
    const points = this.#database.rows<{ station: string; minute: number }>(`
      SELECT station, minute, temperature AS temperatureC, humidity, pressure AS pressureHpa, wind AS windSpeedMps
      FROM points ORDER BY station, minute`);
    if (points.length === 0) return;
    for (const { station, minute, ...values } of points) {
      const measured = Object.entries<number | null>(values).flatMap(([key, value]) =>
        value === null ? [] : [[key, value]],
      );
      history.record(station, minute * 60_000, Object.fromEntries(measured));
    }
    history.save();
    if (history.problem === undefined) this.#database.sql("DELETE FROM points").run();
  }

  #forget(station: string): void {
    // One that was never saved has nothing to delete, so a flood of names cannot grow this set.
    this.#unsaved.delete(station);
    if (this.#stored.delete(station)) this.#forgotten.add(station);
  }

  #save(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const database = this.#database;
    try {
      if (database.diskIsFull()) return;
      database.transaction(() => {
        for (const station of this.#forgotten) database.sql("DELETE FROM latest WHERE station = ?").run(station);
        for (const station of this.#unsaved) {
          const latest = this.#stations.peek(station)?.latest;
          if (latest === undefined) continue;
          database.sql("INSERT OR REPLACE INTO latest VALUES (?, ?)").run(station, JSON.stringify(latest));
          this.#stored.add(station);
        }
      });
      this.#forgotten.clear();
      this.#unsaved.clear();
    } catch (error) {
      this.#log.warn({ problem: (error as Error).message }, "cannot save the stations' latest readings");
    }
  }
}
