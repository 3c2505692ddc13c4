import { createHash } from "node:crypto";
import { accessSync, constants, mkdirSync } from "node:fs";
import { readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import pLimit from "p-limit";
import type { Log } from "../../runtime/log.ts";
import type { Cache } from "../cache.ts";
import type { History } from "../monitor/history.ts";
import type { DnsSettings } from "../settings.ts";
import { decodeCache, encodeCache, type Moment } from "./cache-file.ts";
import { replaceFile } from "./draft.ts";

/** What a power cut can cost. */
const saveEveryMs = 5 * 60_000;

const thisMoment = (): Moment => ({ now: performance.now(), date: Date.now() });

/** What `dataDir` keeps of the cache and the day's counts. Both can be done without, so no failure here is fatal. */
export class Store {
  readonly #cacheFile: string;
  readonly #historyFile: string;
  readonly #persist: boolean;
  readonly #origin: string;
  readonly #cache: Cache;
  readonly #history: History;
  readonly #log: Log;
  readonly #inTurn = pLimit(1);
  #timer: NodeJS.Timeout | undefined;

  constructor(folder: string, settings: DnsSettings, kept: { cache: Cache; history: History }, log: Log) {
    try {
      mkdirSync(folder, { recursive: true, mode: 0o700 });
      accessSync(folder, constants.W_OK);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      throw new Error(`dataDir: cannot write in ${folder} (${code}). Name a folder that this user may write in.`);
    }
    this.#cacheFile = join(folder, "cache.bin");
    this.#historyFile = join(folder, "history.json");
    this.#persist = settings.cache.persist;
    // After a move to an upstream that filters more, the old one's answers must not live on.
    const { upstream, lan, cache } = settings;
    this.#origin = createHash("sha256")
      .update(JSON.stringify([upstream, lan, cache.minSeconds]))
      .digest("hex");
    this.#cache = kept.cache;
    this.#history = kept.history;
    this.#log = log;
  }

  async open(): Promise<void> {
    await this.#read(this.#historyFile, (bytes) => this.#history.restore(bytes.toString()));
    if (this.#persist) {
      await this.#read(this.#cacheFile, (bytes) => {
        const moment = thisMoment();
        for (const [question, entry] of decodeCache(bytes, this.#origin, moment)) {
          this.#cache.restore(question, entry, moment.now);
        }
        this.#log.info({ answers: this.#cache.size }, "restored the cache");
      });
    } else await Promise.all([this.#cacheFile, `${this.#cacheFile}.part`].map((file) => rm(file, { force: true })));
    this.#timer = setInterval(() => this.save().catch(this.#warn), saveEveryMs).unref();
  }

  save(): Promise<void> {
    return this.#inTurn(async () => {
      const saving = [replaceFile(this.#historyFile, [Buffer.from(this.#history.serialise())])];
      if (this.#persist) {
        saving.push(replaceFile(this.#cacheFile, encodeCache(this.#cache.snapshot(), this.#origin, thisMoment())));
      }
      for (const outcome of await Promise.allSettled(saving)) if (outcome.status === "rejected") throw outcome.reason;
    });
  }

  /** One that was never opened saves nothing, as that would put an empty cache in place of the saved one. */
  async close(): Promise<void> {
    clearInterval(this.#timer);
    if (this.#timer) await this.save().catch(this.#warn);
  }

  readonly #warn = (error: Error): void => this.#log.warn(`cannot save to dataDir: ${error.message}`);

  async #read(file: string, use: (bytes: Buffer) => void): Promise<void> {
    try {
      use(await readFile(file));
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code !== "ENOENT") this.#log.warn(`starting without ${file}: ${message}`);
    }
  }
}
