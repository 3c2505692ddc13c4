import { LRUCache } from "lru-cache";
import { pause, type Trouble } from "../backoff.ts";
import type { HubClient } from "./client.ts";
import { type Dweet, fingerprint } from "./protocol.ts";

/** The last dweet that was dealt with. It is a place in the history and not a time, so no clock has to be right. */
export interface Mark {
  readonly fingerprint: string;
  readonly transaction: string;
}

export function dweetMark(dweet: Dweet): Mark {
  return { fingerprint: fingerprint(dweet), transaction: dweet.transaction ?? "" };
}

export interface Following {
  readonly hub: HubClient;
  readonly thing: string;
  readonly trouble: Trouble;
  readonly signal: AbortSignal;
  /** Without a mark, it starts at the oldest dweet. */
  readonly mark: Mark | undefined;
  /** Gets each dweet in order. If it throws, they are fetched again. */
  onDweets(dweets: readonly Dweet[], mark: Mark): Promise<void>;
  /** The history no longer holds the mark, so dweets that came after it may be gone too. */
  onGap(): void;
}

/** A stream has no heartbeat, so a quiet one is opened afresh in case it is dead. */
const quietLimitMs = 60_000;
/** Some hubs send no reply to `listen` until there is a dweet. */
const listenWaitMs = 2000;

/** Follows one thing, live, and through the history after each break. */
export class Follower {
  readonly #job: Following;
  /** The stream is opened before the history is read, so the two overlap. */
  readonly #seen = new LRUCache<string, true>({ maxSize: 5000, sizeCalculation: () => 1 });
  #mark: Mark | undefined;

  constructor(job: Following) {
    this.#job = job;
    this.#mark = job.mark;
  }

  async catchUp(): Promise<void> {
    const { hub, thing, signal, onGap } = this.#job;
    while (!signal.aborted) {
      const mark = this.#mark;
      const page = await hub.history(thing, mark?.transaction ?? "");
      const place = page.findIndex((dweet) => fingerprint(dweet) === mark?.fingerprint);
      const moved = await this.#take(page.slice(place + 1));
      if (moved && mark !== undefined && place < 0) onGap();
      if (!moved) return;
    }
  }

  /** Runs until the signal aborts. On a hub that has no `listen`, the retries amount to polling its history. */
  async run(): Promise<void> {
    const { trouble, signal } = this.#job;
    while (!signal.aborted) {
      try {
        await this.#listen();
        await pause(250, signal);
      } catch (error) {
        if (!signal.aborted) await pause(trouble.failed(error), signal);
      }
    }
  }

  async #listen(): Promise<void> {
    const { hub, thing, trouble } = this.#job;
    const hangUp = new AbortController();
    const signal = AbortSignal.any([hangUp.signal, this.#job.signal]);
    let quiet: NodeJS.Timeout | undefined;
    const awaitNews = (): void => {
      quiet = setTimeout(() => hangUp.abort(), quietLimitMs);
    };
    try {
      const stream = hub.listen(thing, signal);
      const listening = await Promise.race([stream.catch(() => {}), pause(listenWaitMs, signal)]);
      await this.catchUp();
      awaitNews();
      const live = await stream;
      // What was posted after that reading of the history and before the stream opened is in neither.
      if (listening === undefined) await this.catchUp();
      trouble.succeeded();
      for await (const dweets of live) {
        clearTimeout(quiet);
        await this.#take(dweets);
        awaitNews();
      }
    } catch (error) {
      if (!hangUp.signal.aborted) throw error;
    } finally {
      clearTimeout(quiet);
      hangUp.abort();
    }
  }

  /** Returns whether any of them was new. */
  async #take(dweets: readonly Dweet[]): Promise<boolean> {
    const fresh = dweets
      .map((dweet) => ({ dweet, print: fingerprint(dweet) }))
      .filter(({ print }) => !this.#seen.has(print));
    const last = fresh.at(-1);
    if (last === undefined) return false;
    const mark = dweetMark(last.dweet);
    await this.#job.onDweets(
      fresh.map(({ dweet }) => dweet),
      mark,
    );
    for (const { print } of fresh) this.#seen.set(print, true);
    this.#mark = mark;
    return true;
  }
}
