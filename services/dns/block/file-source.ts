import { stat } from "node:fs/promises";
import type { Copy, ListSource } from "./blocklist.ts";
import { readListFile } from "./read-list.ts";

const watchMs = 5000;

const readFailures: Readonly<Record<string, string>> = {
  ENOENT: "it does not exist",
  EISDIR: "it is a folder",
  EACCES: "this user may not read it",
};

/** A list in a file of the user's, which is read again whenever it changes. */
export class FileSource implements ListSource {
  readonly label: string;
  readonly #refreshMs: number;
  #version: string | undefined;

  constructor(path: string, refreshMs: number) {
    this.label = path;
    this.#refreshMs = refreshMs;
  }

  async open(): Promise<Copy | undefined> {
    try {
      return await this.renew(undefined);
    } catch (error) {
      throw new Error(
        `Cannot use the list ${this.label}: ${(error as Error).message}. Correct it, or take it out of "lists".`,
      );
    }
  }

  async renew(current: Copy | undefined): Promise<Copy | undefined> {
    try {
      const { ino, size, ctimeMs } = await stat(this.label);
      const version = `${ino} ${size} ${ctimeMs}`;
      if (current && version === this.#version) return undefined;
      const rules = await readListFile(this.label, this.label);
      this.#version = version;
      return { rules, at: Date.now() };
    } catch (error) {
      const { code = "", message } = error as NodeJS.ErrnoException;
      throw new Error(readFailures[code] ?? message);
    }
  }

  waitMs(): number {
    return Math.min(watchMs, this.#refreshMs);
  }

  isStale(_current: Copy, failuresInRow: number): boolean {
    return failuresInRow > 0;
  }
}
