import type { Log } from "../../runtime/log.ts";
import type { SensorValues } from "../reading/sensors.ts";
import { Archive, type Single, type Span } from "./archive.ts";
import { type Gauge, rainBetween, readGauge } from "./rain.ts";
import { addReading, emptySummary, type Summary } from "./summary.ts";
import { fiveMinutes, floorTo, singles, type Tier, tiers } from "./tiers.ts";

interface Station {
  readonly id: number;
  readonly name: string;
  /** The key of each sensor that it has ever had. */
  readonly sensors: Set<string>;
  gauge: Gauge | undefined;
}

interface Unsaved {
  readonly singles: (readonly [at: number, json: string])[];
  /** By the start of each five minutes. */
  readonly summaries: Map<number, Summary>;
}

const stationLimit = 2000;
/** A crash loses about this much history. It loses no rain, which is worked out from the console's totals. */
const saveDelayMs = 10_000;
/** Saving many stations is spread over turns of the event loop, so that uploads do not wait for it. */
const turnMs = 2;
/** Node accepts one connection in each turn of its loop, so uploads would queue behind turns that came back to back. */
const restMs = 4;

/** Each station's readings for years, in bounded space. Losing it loses no reading that a sink is owed. */
export class History {
  /** Why readings are not being added, if that is so. */
  problem: string | undefined;
  readonly #archive: Archive;
  readonly #limitBytes: number;
  readonly #log: Log;
  readonly #stations = new Map<string, Station>();
  readonly #unsaved = new Map<Station, Unsaved>();
  #timer: NodeJS.Timeout | undefined;
  #lastId: number;
  #closed = false;

  constructor(file: string, limitBytes: number, log: Log) {
    this.#archive = new Archive(file);
    this.#limitBytes = limitBytes;
    this.#log = log;
    const { database } = this.#archive;
    database.load(() => {
      for (const { id, name, json } of database.rows<{ id: number; name: string; json: string }>(
        "SELECT * FROM stations",
      )) {
        const { sensors, gauge } = JSON.parse(json);
        this.#stations.set(name, { id, name, sensors: new Set(sensors), gauge });
      }
    });
    this.#lastId = Math.max(0, ...[...this.#stations.values()].map(({ id }) => id));
  }

  record(name: string, at: number, values: SensorValues): void {
    const station = this.#stations.get(name) ?? this.#enrol(name);
    if (station === undefined) return;
    const gauge = readGauge(values, at);
    const rainMm = gauge === undefined ? 0 : rainBetween(station.gauge, gauge);
    station.gauge = gauge ?? station.gauge;

    const unsaved: Unsaved = this.#unsaved.get(station) ?? { singles: [], summaries: new Map() };
    this.#unsaved.set(station, unsaved);
    if (at >= this.#archive.since(singles))
      unsaved.singles.push([at, JSON.stringify([rainMm, values] satisfies Single)]);
    const start = floorTo(at, fiveMinutes.widthMs);
    unsaved.summaries.set(start, addReading(unsaved.summaries.get(start) ?? emptySummary(), values, rainMm));
    this.#timer ??= setTimeout(() => this.#saveByTurns(), saveDelayMs);
  }

  names(): string[] {
    return [...this.#stations.keys()].sort();
  }

  /** The keys of all the sensors that a station has ever had. */
  sensors(name: string): ReadonlySet<string> {
    return this.#saved(name)?.sensors ?? new Set();
  }

  /** Those that start at `from` or later, and before `to`. Oldest first, in as much detail as is left, up to `finest`. */
  spans(name: string, from: number, to: number, finest: Tier = singles): Iterable<Span> {
    const station = this.#saved(name);
    return station === undefined ? [] : this.#archive.spans(station.id, from, to, finest);
  }

  /** Writes all that waits, and thins what is old. */
  save(now: number = Date.now()): void {
    this.#write(this.#unsaved.keys(), now);
  }

  close(): void {
    this.#closed = true;
    clearTimeout(this.#timer);
    if (this.#unsaved.size > 0) this.save();
    this.#archive.database.close();
  }

  #enrol(name: string): Station | undefined {
    if (this.#stations.size >= stationLimit) return undefined;
    const station = { id: ++this.#lastId, name, sensors: new Set<string>(), gauge: undefined };
    if (this.#stations.set(name, station).size === stationLimit) {
      this.#log.warn(`the history has ${stationLimit} stations, and will take no more`);
    }
    return station;
  }

  #saved(name: string): Station | undefined {
    const station = this.#stations.get(name);
    if (station !== undefined && this.#unsaved.has(station)) this.#write([station], Date.now());
    return station;
  }

  #saveByTurns(due: Station[] = [...this.#unsaved.keys()]): void {
    if (this.#closed) return;
    const deadline = performance.now() + turnMs;
    function* thisTurn(): Generator<Station> {
      do yield* due.splice(-1);
      while (due.length > 0 && performance.now() < deadline);
    }
    this.#write(thisTurn(), Date.now());
    if (due.length > 0 && this.problem === undefined) this.#timer = setTimeout(() => this.#saveByTurns(due), restMs);
    else this.#timer = this.#unsaved.size > 0 ? setTimeout(() => this.#saveByTurns(), saveDelayMs) : undefined;
  }

  #write(stations: Iterable<Station>, now: number): void {
    const { database } = this.#archive;
    try {
      // What room is left belongs to the outbox.
      if (database.diskIsFull()) throw new Error("its disk is full. Free some space on it");
      this.#archive.thin(now);
      while (database.usedBytes() > this.#limitBytes) {
        if (!this.#archive.thinEarly(now)) throw new Error("it is full. Raise historyMegabytes");
      }
      database.transaction(() => {
        for (const station of stations) this.#writeStation(station);
      });
      this.problem = undefined;
    } catch (error) {
      const problem = `The history cannot be added to: ${(error as Error).message}.`;
      if (problem !== this.problem) this.#log.error(problem);
      this.problem = problem;
      this.#unsaved.clear();
    }
  }

  #writeStation(station: Station): void {
    const unsaved = this.#unsaved.get(station);
    if (unsaved === undefined) return;
    this.#unsaved.delete(station);
    const { id, name, sensors, gauge } = station;
    for (const summary of unsaved.summaries.values()) for (const key in summary.sensors) sensors.add(key);
    const state = JSON.stringify({ sensors: [...sensors], gauge });
    this.#archive.database.sql("INSERT OR REPLACE INTO stations VALUES (?, ?, ?)").run(id, name, state);
    for (const [at, json] of unsaved.singles) this.#archive.addSingle(id, at, json);
    for (const tier of tiers) if (tier !== singles) this.#archive.addSummaries(id, tier, unsaved.summaries);
  }
}
