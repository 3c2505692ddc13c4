import { EventEmitter } from "node:events";
import type { Log } from "../../runtime/log.ts";
import type { Reading } from "../reading/schema.ts";
import { Database, isDiskFull, type Layout } from "../store/database.ts";
import { GroupCommit } from "../store/group-commit.ts";
import { Refusal } from "../upload/refusal.ts";

const layout: Layout = {
  version: 1,
  durable: true,
  tables: `
    CREATE TABLE readings (seq INTEGER PRIMARY KEY, station TEXT NOT NULL, json TEXT NOT NULL);
    CREATE TABLE cursors (sink TEXT PRIMARY KEY, seq INTEGER NOT NULL)`,
};

export interface Entry {
  readonly seq: number;
  readonly station: string;
  /** The reading, as it is sent. */
  readonly json: string;
}

export interface OutboxOptions {
  readonly file: string;
  readonly limitBytes: number;
  /** The sinks that must each have a reading before it is deleted. With none, the oldest make way for the newest. */
  readonly sinks: readonly string[];
  readonly log: Log;
}

/** A crash forgets at most this much delivery, and those readings are sent again. */
const tidyDelayMs = 250;
const deleteAtOnce = 20_000;

/** One log of readings on disk, with a cursor for each sink. It emits `stored` after each commit. */
export class Outbox extends EventEmitter<{ stored: [] }> {
  readonly limitBytes: number;
  readonly #database: Database;
  readonly #log: Log;
  readonly #commits = new GroupCommit<Reading>((readings) => this.#store(readings));
  readonly #cursors = new Map<string, number>();
  /** The log holds each `seq` above `#floor`, up to and with `#head`. */
  #floor: number;
  #head: number;
  #tidyTimer: NodeJS.Timeout | undefined;

  constructor({ file, limitBytes, sinks, log }: OutboxOptions) {
    super();
    const database = new Database(file, layout);
    this.limitBytes = limitBytes;
    this.#database = database;
    this.#log = log;
    this.#head = database.number("SELECT max(seq) FROM readings") || database.number("SELECT max(seq) FROM cursors");
    this.#floor = (database.number("SELECT min(seq) FROM readings") || this.#head + 1) - 1;
    // A new sink starts at the oldest reading, so a change of route takes the backlog with it.
    for (const sink of sinks) {
      this.#cursors.set(sink, Math.max(this.#floor, database.number("SELECT seq FROM cursors WHERE sink = ?", sink)));
    }
    this.#tidySoon();
  }

  get file(): string {
    return this.#database.file;
  }

  get readings(): number {
    return this.#head - this.#floor;
  }

  get bytes(): number {
    return this.#database.usedBytes();
  }

  /** Why nothing can be added just now, if that is so. */
  full(): Refusal | undefined {
    if (this.#cursors.size > 0 && this.bytes >= this.limitBytes) {
      const size = `${Math.round(this.limitBytes / 2 ** 20)} MB`;
      return new Refusal(
        "outbox_full",
        `The outbox is full (${size}). Bring its sinks back, or raise outboxMegabytes.`,
      );
    }
    return this.#database.diskIsFull() ? diskFull() : undefined;
  }

  /** Resolves once the reading would survive a power cut. Rejects with a Refusal. */
  add(reading: Reading): Promise<void> {
    return this.#commits.add(reading);
  }

  backlog(sink: string): number {
    return this.#head - (this.#cursors.get(sink) ?? this.#head);
  }

  /** The oldest readings that `sink` lacks: at least one if there is any, and otherwise within both limits. */
  next(sink: string, most: number, mostBytes: number): Entry[] {
    const entries: Entry[] = [];
    let size = 0;
    const query = this.#database.sql("SELECT seq, station, json FROM readings WHERE seq > ? ORDER BY seq LIMIT ?");
    for (const entry of query.iterate(
      this.#cursors.get(sink) ?? this.#head,
      most,
    ) as Iterable<unknown> as Iterable<Entry>) {
      size += Buffer.byteLength(entry.json);
      if (size > mostBytes && entries.length > 0) break;
      entries.push(entry);
    }
    return entries;
  }

  delivered(sink: string, { seq }: Entry): void {
    this.#cursors.set(sink, seq);
    this.#tidySoon();
  }

  close(): void {
    this.#commits.flush();
    this.#tidy();
    clearTimeout(this.#tidyTimer);
    this.#database.close();
  }

  #store(readings: readonly Reading[]): void {
    try {
      if (this.#cursors.size === 0) this.#makeRoom();
      const refusal = this.full();
      if (refusal !== undefined) throw refusal;
      const insert = this.#database.sql("INSERT INTO readings VALUES (?, ?, ?)");
      this.#database.transaction(() => {
        let seq = this.#head;
        for (const reading of readings) insert.run(++seq, reading.station, JSON.stringify(reading));
      });
    } catch (error) {
      if (error instanceof Refusal) throw error;
      if (isDiskFull(error)) throw diskFull();
      throw new Refusal("storage_failed", `The outbox cannot be written: ${(error as Error).message}. Check its disk.`);
    }
    this.#head += readings.length;
    this.emit("stored");
  }

  #makeRoom(): void {
    while (this.readings > 0 && this.bytes >= this.limitBytes) {
      this.#deleteUpTo(this.#floor + Math.min(deleteAtOnce, Math.ceil(this.readings / 20)));
    }
  }

  /** The cursors are saved with the deletion, as they are what numbers the readings once the log is empty. */
  #deleteUpTo(seq: number): void {
    this.#database.transaction(() => {
      const save = this.#database.sql("INSERT OR REPLACE INTO cursors VALUES (?, ?)");
      for (const [sink, cursor] of this.#cursors) save.run(sink, cursor);
      this.#database.sql("DELETE FROM readings WHERE seq <= ?").run(seq);
    });
    this.#floor = seq;
  }

  #tidySoon(): void {
    this.#tidyTimer ??= setTimeout(() => this.#tidy(), tidyDelayMs);
  }

  #tidy(): void {
    clearTimeout(this.#tidyTimer);
    this.#tidyTimer = undefined;
    if (this.#cursors.size === 0) return;
    try {
      const slowest = Math.min(...this.#cursors.values());
      this.#deleteUpTo(Math.min(slowest, this.#floor + deleteAtOnce));
      const shrinking = (this.readings === 0 || this.#database.diskIsFull()) && this.#database.shrink();
      if (this.#floor < slowest || shrinking) this.#tidySoon();
    } catch (error) {
      this.#log.error({ problem: (error as Error).message }, "cannot clear delivered readings from the outbox");
      this.#tidyTimer = setTimeout(() => this.#tidy(), 10_000);
    }
  }
}

function diskFull(): Refusal {
  return new Refusal("disk_full", "The outbox's disk is full. Free some space on it.");
}
