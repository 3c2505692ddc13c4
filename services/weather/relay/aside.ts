import type { Log } from "../../runtime/log.ts";
import { Database, type Layout } from "../store/database.ts";
import type { Entry } from "./outbox.ts";
import type { SinkStatus } from "./sink.ts";

const layout: Layout = {
  version: 1,
  durable: true,
  tables: `
    CREATE TABLE readings (
      seq INTEGER PRIMARY KEY AUTOINCREMENT, sink TEXT NOT NULL, cause TEXT NOT NULL, station TEXT NOT NULL, json TEXT NOT NULL
    );
    CREATE INDEX by_sink ON readings (sink, seq)`,
};

const limitBytes = 64 * 2 ** 20;

/** Readings that a sink can never take. Out of the outbox they hold up no other, and here they are not lost. */
export class Aside {
  readonly #database: Database;
  readonly #log: Log;
  /** The last that was here at the start. */
  readonly #inherited: number;

  constructor(file: string, log: Log) {
    const database = new Database(file, layout);
    this.#database = database;
    this.#log = log;
    this.#inherited = database.load(() => database.number("SELECT max(seq) FROM readings"));
  }

  add(sink: string, { station, json }: Entry, cause: string): void {
    const database = this.#database;
    database.sql("INSERT INTO readings VALUES (NULL, ?, ?, ?, ?)").run(sink, cause, station, json);
    this.#log.error({ sink, station, cause }, "a reading is set aside, as its sink can never take it");
    while (database.usedBytes() > limitBytes) {
      const { changes } = database
        .sql("DELETE FROM readings WHERE seq IN (SELECT seq FROM readings ORDER BY seq LIMIT 100)")
        .run();
      this.#log.error({ dropped: changes }, `over ${limitBytes / 2 ** 20} MB are set aside, so the oldest are dropped`);
    }
  }

  /** The next of those from before this start, which get one more try: the cause may have been mended since. */
  inherited(sink: string, after: number): Entry | undefined {
    const query =
      "SELECT seq, station, json FROM readings WHERE sink = ? AND seq > ? AND seq <= ? ORDER BY seq LIMIT 1";
    return this.#database.rows<Entry>(query, sink, after, this.#inherited)[0];
  }

  remove({ seq }: Entry): void {
    this.#database.sql("DELETE FROM readings WHERE seq = ?").run(seq);
  }

  status(sink: string): Pick<SinkStatus, "setAside" | "setAsideCause"> {
    const latest = "SELECT cause FROM readings WHERE sink = ? ORDER BY seq DESC LIMIT 1";
    return {
      setAside: this.#database.number("SELECT count(*) FROM readings WHERE sink = ?", sink),
      setAsideCause: this.#database.rows<{ cause: string }>(latest, sink)[0]?.cause ?? null,
    };
  }

  /** Each as a line of JSON, oldest first. */
  *lines(): Generator<string> {
    const query = "SELECT * FROM readings WHERE seq > ? ORDER BY seq LIMIT 1";
    for (let after = 0; ; ) {
      const [row] = this.#database.rows<Entry & { sink: string; cause: string }>(query, after);
      if (row === undefined) return;
      after = row.seq;
      yield `${JSON.stringify({ sink: row.sink, cause: row.cause, reading: JSON.parse(row.json) })}\n`;
    }
  }

  close(): void {
    this.#database.close();
  }
}
