import type { Mark } from "../dweet/follow.ts";
import { Database, type Layout } from "../store/database.ts";

const layout: Layout = {
  version: 1,
  // A mark that is lost only makes the bridge send some readings again.
  durable: false,
  tables: "CREATE TABLE marks (thing TEXT PRIMARY KEY, fingerprint TEXT NOT NULL, txn TEXT NOT NULL)",
};

/** How far Kafka has each thing's history. */
export class Marks {
  readonly #database: Database;

  constructor(file: string) {
    this.#database = new Database(file, layout);
  }

  get(thing: string): Mark | undefined {
    const query = this.#database.sql('SELECT fingerprint, txn AS "transaction" FROM marks WHERE thing = ?');
    return query.get(thing) as Mark | undefined;
  }

  set(thing: string, { fingerprint, transaction }: Mark): void {
    this.#database.sql("INSERT OR REPLACE INTO marks VALUES (?, ?, ?)").run(thing, fingerprint, transaction);
  }

  close(): void {
    this.#database.close();
  }
}
