import { randomUUID } from "node:crypto";
import { Database, type Layout } from "../store/database.ts";
import { GroupCommit } from "../store/group-commit.ts";

const layout: Layout = {
  version: 1,
  durable: true,
  // `n` numbers one thing's dweets, and `seq` those of all things.
  tables: `
    CREATE TABLE dweets (
      seq INTEGER PRIMARY KEY, thing TEXT NOT NULL, n INTEGER NOT NULL, txn TEXT NOT NULL UNIQUE, json TEXT NOT NULL,
      UNIQUE (thing, n)
    )`,
};

export interface Bounds {
  readonly perThing: number;
  readonly bytes: number;
}

interface Row {
  readonly thing: string;
  readonly transaction: string;
  readonly json: string;
}

const page = { dweets: 500, bytes: 4 * 2 ** 20 };

/** The hub's dweets on disk, each as the JSON that it is served as. */
export class History {
  readonly #database: Database;
  readonly #bounds: Bounds;
  readonly #commits = new GroupCommit<Row>((rows) => this.#store(rows));

  constructor(file: string, bounds: Bounds) {
    this.#database = new Database(file, layout);
    this.#bounds = bounds;
  }

  get bytes(): number {
    return this.#database.usedBytes();
  }

  get diskIsFull(): boolean {
    return this.#database.diskIsFull();
  }

  /** Resolves to the dweet once it would survive a power cut: its sender then forgets it. */
  async add(thing: string, content: object): Promise<string> {
    const transaction = randomUUID();
    const json = JSON.stringify({ thing, created: new Date().toISOString(), content, transaction });
    await this.#commits.add({ thing, transaction, json });
    return json;
  }

  /** Newest first. */
  newest(thing: string, most = page.dweets): string[] {
    return this.#page("SELECT json FROM dweets WHERE thing = ? ORDER BY n DESC LIMIT ?", thing, most);
  }

  /** The page that starts at `transaction`, or at the oldest dweet if that one is not here. Newest first. */
  from(thing: string, transaction: string): string[] {
    const n = this.#database.number("SELECT n FROM dweets WHERE txn = ? AND thing = ?", transaction, thing);
    return this.#page(
      "SELECT json FROM dweets WHERE thing = ? AND n >= ? ORDER BY n LIMIT ?",
      thing,
      n,
      page.dweets,
    ).reverse();
  }

  flush(): void {
    this.#commits.flush();
  }

  close(): void {
    this.flush();
    this.#database.close();
  }

  #page(query: string, ...parameters: (string | number)[]): string[] {
    const dweets: string[] = [];
    let size = 0;
    for (const { json } of this.#database.sql(query).iterate(...parameters)) {
      size += Buffer.byteLength(json as string);
      if (size > page.bytes && dweets.length > 1) break;
      dweets.push(json as string);
    }
    return dweets;
  }

  #store(rows: readonly Row[]): void {
    const database = this.#database;
    if (database.diskIsFull()) throw new Error("the disk is full");
    database.transaction(() => {
      // Room is made first, so that no dweet is acknowledged and deleted in one commit.
      const incoming = rows.reduce((sum, { json }) => sum + json.length, 0);
      const dropOldest = database.sql("DELETE FROM dweets WHERE seq = (SELECT min(seq) FROM dweets)");
      while (database.usedBytes() + incoming > this.#bounds.bytes) if (dropOldest.run().changes === 0) break;

      for (const { thing, transaction, json } of rows) {
        const n = database.number("SELECT max(n) FROM dweets WHERE thing = ?", thing) + 1;
        database.sql("INSERT INTO dweets (thing, n, txn, json) VALUES (?, ?, ?, ?)").run(thing, n, transaction, json);
        database.sql("DELETE FROM dweets WHERE thing = ? AND n <= ?").run(thing, n - this.#bounds.perThing);
      }
    });
  }
}
