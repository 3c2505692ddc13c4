import { mkdirSync, renameSync, rmSync, statfsSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { DatabaseSync, type StatementSync } from "node:sqlite";

export interface Layout {
  /** Stored in the file. Raise it when the tables change. */
  readonly version: number;
  readonly tables: string;
  /** Whether a commit waits for the disk. Without that, a power cut undoes the last commits but damages nothing. */
  readonly durable: boolean;
}

const sqlite = { busy: 5, full: 13, corrupt: 11, notADatabase: 26 } as const;
const sqliteCode = (error: unknown): number =>
  error instanceof Error && "errcode" in error ? Number(error.errcode) & 0xff : 0;

export const isDiskFull = (error: unknown): boolean => sqliteCode(error) === sqlite.full;

export function dataFile(service: string, dataDir: string | undefined, name: string): string {
  const state = process.env.XDG_STATE_HOME || join(homedir(), ".local", "state");
  return join(dataDir ?? join(state, "croft", service), name);
}

function isDamage(error: unknown): boolean {
  const code = sqliteCode(error);
  if (code === sqlite.corrupt || code === sqlite.notADatabase || error instanceof SyntaxError) return true;
  return error instanceof Error && isDamage(error.cause);
}

/** For a file that a service can work without. A damaged one is moved aside, and `report` is told so in a sentence. */
export function openOrReplace<Store>(
  file: string,
  open: (file: string) => Store,
  report: (damage: string) => void,
): Store {
  try {
    return open(file);
  } catch (error) {
    if (!isDamage(error)) throw error;
    renameSync(file, `${file}.damaged`);
    rmSync(`${file}-wal`, { force: true });
    report(`${file} was damaged, and has been moved to ${file}.damaged.`);
    return open(file);
  }
}

function explainOpenError(error: unknown, file: string): Error {
  const code = sqliteCode(error);
  let advice = `${(error as Error).message}. Choose a folder that can be written to with --data-dir.`;
  if (code === sqlite.busy) advice = "Another process has it open. Stop that one, or give this one its own --data-dir.";
  if (isDamage(error)) {
    advice = "It is damaged. Move it aside to start afresh; `sqlite3 FILE .recover` may save what it holds.";
  }
  return new Error(`Cannot open ${file}. ${advice}`, { cause: error });
}

/** A SQLite file that one process holds for as long as it runs. */
export class Database {
  readonly file: string;
  readonly #sqlite: DatabaseSync;
  readonly #statements = new Map<string, StatementSync>();

  constructor(file: string, layout: Layout) {
    this.file = file;
    let opened: DatabaseSync | undefined;
    let found: number;
    try {
      mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
      opened = new DatabaseSync(file);
      this.#sqlite = opened;
      opened.exec("PRAGMA locking_mode = EXCLUSIVE");
      found = this.number("PRAGMA user_version");
      if (found <= layout.version) this.#prepare(layout, found);
    } catch (error) {
      opened?.close();
      throw explainOpenError(error, file);
    }
    if (found > layout.version) {
      this.close();
      throw new Error(`${file} has format ${found}, and this croft knows only ${layout.version}. Upgrade croft.`);
    }
  }

  #prepare({ version, tables, durable }: Layout, found: number): void {
    if (found === 0) this.#sqlite.exec("PRAGMA auto_vacuum = INCREMENTAL");
    this.#sqlite.exec(`PRAGMA journal_mode = WAL; PRAGMA journal_size_limit = ${8 * 2 ** 20}`);
    this.#sqlite.exec(`PRAGMA synchronous = ${durable ? "FULL" : "NORMAL"}`);
    if (found === 0) this.transaction(() => this.#sqlite.exec(`${tables}; PRAGMA user_version = ${version}`));
  }

  sql(text: string): StatementSync {
    let statement = this.#statements.get(text);
    if (statement === undefined) {
      statement = this.#sqlite.prepare(text);
      this.#statements.set(text, statement);
    }
    return statement;
  }

  /** The caller vouches for `Row`: it is the columns that the query names, in a table of its own layout. */
  rows<Row>(text: string, ...parameters: (string | number)[]): Row[] {
    return this.sql(text).all(...parameters) as Row[];
  }

  /** For a store's first reads. If they fail the file is let go, so that it can be moved aside. */
  load<Result>(read: () => Result): Result {
    try {
      return read();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** The first column of the first row, or 0 if there is none. */
  number(text: string, ...parameters: (string | number)[]): number {
    return Number(Object.values(this.sql(text).get(...parameters) ?? {})[0] ?? 0);
  }

  transaction<Result>(work: () => Result): Result {
    this.sql("BEGIN IMMEDIATE").run();
    try {
      const result = work();
      this.sql("COMMIT").run();
      return result;
    } catch (error) {
      if (this.#sqlite.isTransaction) this.sql("ROLLBACK").run();
      throw error;
    }
  }

  usedBytes(): number {
    return (this.number("PRAGMA page_count") - this.number("PRAGMA freelist_count")) * this.number("PRAGMA page_size");
  }

  /** Deleting needs room for its journal too, so writers stop short of the last byte, or they could never recover. */
  diskIsFull(): boolean {
    const { bavail, blocks, bsize } = statfsSync(dirname(this.file));
    return blocks > 0 && bavail * bsize < Math.min(16 * 2 ** 20, (blocks * bsize) / 2);
  }

  /** Gives some free pages back to the file system. Returns whether any are left. */
  shrink(): boolean {
    if (this.number("PRAGMA freelist_count") < 64) return false;
    this.#sqlite.exec("PRAGMA incremental_vacuum(2048); PRAGMA wal_checkpoint(TRUNCATE)");
    return this.number("PRAGMA freelist_count") >= 64;
  }

  close(): void {
    this.#sqlite.close();
  }
}
