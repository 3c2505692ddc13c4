import { createHash } from "node:crypto";
import { readdir, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import type { Log } from "../../runtime/log.ts";
import { Draft } from "../store/draft.ts";
import type { Copy, ListSource } from "./blocklist.ts";
import { readList, readListFile } from "./read-list.ts";
import type { RuleSet } from "./rule-set.ts";

/** In the name of each copy on disk, which is otherwise the list as it was published. */
const copyFormat = 1;
const firstRetryMs = 1000;
const longestRetryMs = 30 * 60_000;

export interface UrlSourceOptions {
  readonly url: string;
  readonly label: string;
  readonly refreshMs: number;
  /** Where to keep the last good copy, if anywhere. */
  readonly folder: string | undefined;
  readonly download: (url: string) => AsyncIterable<Buffer>;
  readonly log: Log;
}

const copyName = (url: string): string =>
  `${createHash("sha256").update(url).digest("hex").slice(0, 24)}.v${copyFormat}.txt`;

/** Deletes the copies of all lists but these. Any other file in the folder is not the converter's, and stays. */
export async function removeOtherCopies(folder: string, urls: readonly string[]): Promise<void> {
  const kept = urls.map(copyName);
  const names = await readdir(folder).catch(() => []);
  const unwanted = names.filter((name) => /^[\da-f]{24}\.v\d+\.txt(\.part)?$/.test(name) && !kept.includes(name));
  await Promise.allSettled(unwanted.map((name) => rm(join(folder, name))));
}

function checkPlausible(rules: RuleSet, current: RuleSet | undefined): void {
  if (rules.size === 0 || (rules.skipped.unreadable ?? 0) > rules.size) {
    throw new Error("what came is not a list: it has no rules, or is mostly other text");
  }
  if (current && rules.size < current.size / 2) {
    throw new Error(
      `it has shrunk from ${current.size} rules to ${rules.size}. If that is meant, run "croft dns refresh --force"`,
    );
  }
}

/** A published list. */
export class UrlSource implements ListSource {
  readonly label: string;
  readonly #options: UrlSourceOptions;
  readonly #file: string | undefined;

  constructor(options: UrlSourceOptions) {
    this.label = options.label;
    this.#options = options;
    this.#file = options.folder && join(options.folder, copyName(options.url));
  }

  async open(): Promise<Copy | undefined> {
    if (this.#file === undefined) return undefined;
    try {
      const { mtimeMs } = await stat(this.#file);
      const rules = await readListFile(this.label, this.#file);
      checkPlausible(rules, undefined);
      return { rules, at: mtimeMs };
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ENOENT") this.#warn("read", error);
      return undefined;
    }
  }

  async renew(current: Copy | undefined): Promise<Copy> {
    await using draft = this.#file === undefined ? undefined : new Draft(this.#file);
    const chunks = this.#options.download(this.#options.url);
    const rules = await readList(this.label, draft ? draft.copying(chunks) : chunks);
    checkPlausible(rules, current?.rules);
    // A full disk is no reason to go without the list.
    await draft?.commit().catch((error: unknown) => this.#warn("save", error));
    return { rules, at: Date.now() };
  }

  waitMs(current: Copy | undefined, failuresInRow: number): number {
    const { refreshMs } = this.#options;
    if (failuresInRow > 0) return Math.min(firstRetryMs * 2 ** failuresInRow, longestRetryMs, refreshMs);
    return current === undefined ? 0 : Math.min(current.at + refreshMs - Date.now(), refreshMs);
  }

  isStale(current: Copy): boolean {
    return Date.now() - current.at > this.#options.refreshMs * 2;
  }

  #warn(verb: string, error: unknown): void {
    this.#options.log.warn({ list: this.label }, `cannot ${verb} a list's copy on disk: ${(error as Error).message}`);
  }
}
