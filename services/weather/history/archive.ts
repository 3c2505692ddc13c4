import type { SensorValues } from "../reading/sensors.ts";
import { Database, type Layout } from "../store/database.ts";
import { addReading, addSummary, emptySummary, type Summary, summaryJson } from "./summary.ts";
import { blockMs, floorTo, singles, sixHours, type Tier, tiers } from "./tiers.ts";

const layout: Layout = {
  version: 1,
  durable: false,
  tables: [
    "CREATE TABLE stations (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, json TEXT NOT NULL)",
    "CREATE TABLE tiers (name TEXT PRIMARY KEY, since INTEGER NOT NULL)",
    ...tiers.flatMap(({ table }) => [
      `CREATE TABLE ${table} (station INTEGER NOT NULL, start INTEGER NOT NULL, json TEXT NOT NULL)`,
      `CREATE INDEX ${table}_by_time ON ${table} (station, start)`,
    ]),
  ].join(";"),
};

/** A stretch of a station's history. For a single reading, `widthMs` is 0. */
export interface Span {
  readonly start: number;
  readonly widthMs: number;
  readonly summary: Summary;
}

export type Single = readonly [rainMm: number, values: SensorValues];

interface Row {
  readonly rowid: number;
  readonly start: number;
  readonly json: string;
}

const pageRows = 500;

/** The history's file: the rows of each tier, by station and time. */
export class Archive {
  readonly database: Database;
  /** Each tier holds everything from this time on, and nothing earlier. */
  readonly #since: Map<string, number>;

  constructor(file: string) {
    const database = new Database(file, layout);
    this.database = database;
    const rows = database.load(() => database.rows<{ name: string; since: number }>("SELECT * FROM tiers"));
    this.#since = new Map(rows.map(({ name, since }) => [name, since]));
  }

  since({ table }: Tier): number {
    return this.#since.get(table) ?? 0;
  }

  addSingle(station: number, at: number, json: string): void {
    if (at >= this.since(singles)) this.database.sql("INSERT INTO readings VALUES (?, ?, ?)").run(station, at, json);
  }

  /** Adds summaries, each by its start, to the rows of a tier that cover them. */
  addSummaries(station: number, tier: Tier, summaries: ReadonlyMap<number, Summary>): void {
    const { table, widthMs } = tier;
    for (const [start, parts] of Map.groupBy(summaries, ([at]) => floorTo(at, widthMs))) {
      if (start < this.since(tier)) continue;
      const find = `SELECT rowid, json FROM ${table} WHERE station = ? AND start = ?`;
      const [row] = this.database.rows<Row>(find, station, start);
      const sum: Summary = row === undefined ? emptySummary() : JSON.parse(row.json);
      for (const [, part] of parts) addSummary(sum, part);
      const json = summaryJson(sum);
      if (row === undefined) this.database.sql(`INSERT INTO ${table} VALUES (?, ?, ?)`).run(station, start, json);
      else this.database.sql(`UPDATE ${table} SET json = ? WHERE rowid = ?`).run(json, row.rowid);
    }
  }

  /** Oldest first, each time from the finest tier that still has it, but none finer than `finest`. */
  *spans(station: number, from: number, to: number, finest: Tier): Generator<Span> {
    const used = tiers.slice(tiers.indexOf(finest));
    const starts = used.map((tier) => this.since(tier));
    for (const [index, tier] of [...used.entries()].reverse()) {
      yield* this.#rows(station, tier, Math.max(from, starts[index] ?? 0), Math.min(to, starts[index - 1] ?? to));
    }
  }

  /** Lets go of what has outlived its tier. */
  thin(now: number): void {
    for (const tier of tiers.filter(({ keepMs }) => keepMs < Infinity)) {
      // A clock that was once far ahead must not shut a tier for good.
      const latest = floorTo(now, blockMs) + blockMs;
      const since = Math.min(latest, Math.max(this.since(tier), floorTo(now - tier.keepMs, blockMs)));
      if (since !== this.since(tier)) this.#cut(tier, since);
    }
  }

  /** Lets go of some of the oldest detail before its time. False if only the last tier is left. */
  thinEarly(now: number): boolean {
    const latest = floorTo(now, blockMs) + blockMs;
    const tier = tiers.find((each) => each !== sixHours && this.since(each) < latest);
    if (tier === undefined) return false;
    const firsts = `SELECT min((SELECT min(start) FROM ${tier.table} WHERE station = id)) FROM stations`;
    const oldest = this.database.number(firsts) || now;
    this.#cut(tier, Math.min(latest, floorTo(oldest + Math.max(0, now - oldest) / 10, blockMs) + blockMs));
    return true;
  }

  #cut({ table }: Tier, since: number): void {
    this.database.transaction(() => {
      this.database.sql(`DELETE FROM ${table} WHERE station IN (SELECT id FROM stations) AND start < ?`).run(since);
      this.database.sql("INSERT OR REPLACE INTO tiers VALUES (?, ?)").run(table, since);
    });
    this.#since.set(table, since);
  }

  /** A page at a time, so that no query stays open while a slow client reads. */
  *#rows(station: number, { table, widthMs }: Tier, from: number, to: number): Generator<Span> {
    const query = `SELECT rowid, start, json FROM ${table}
      WHERE station = ?1 AND start >= ?2 AND start < ?4 AND (start > ?2 OR rowid > ?3) ORDER BY start, rowid LIMIT ${pageRows}`;
    for (let last: Omit<Row, "json"> | undefined = { start: from, rowid: 0 }; last !== undefined; ) {
      const rows: Row[] = this.database.rows<Row>(query, station, last.start, last.rowid, to);
      for (const { start, json } of rows) {
        yield { start, widthMs, summary: widthMs > 0 ? JSON.parse(json) : singleSummary(JSON.parse(json)) };
      }
      last = rows[pageRows - 1];
    }
  }
}

function singleSummary([rainMm, values]: Single): Summary {
  return addReading(emptySummary(), values, rainMm);
}
