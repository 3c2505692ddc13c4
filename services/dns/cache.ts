import { LRUCache } from "lru-cache";
import type { DnsSettings } from "./settings.ts";
import type { Answer } from "./wire/answer.ts";
import type { Question } from "./wire/question.ts";

export interface Entry extends Answer {
  /** In whole milliseconds, on the clock of `performance.now`. */
  readonly storedAt: number;
  hits: number;
  /** The filter that last found nothing to block in it, which therefore need not look again. */
  passedBy: object | undefined;
}

/** An answer that is used this often in one lifetime is popular, and has to earn that again in the next. */
const popularHits = 2;
const mostPrefetches = 10_000;
/** A refresh starts this long before expiry, which covers nine in ten misses through Tor. */
const prefetchLeadMs = 2000;
/** TTLs are whole seconds, so two copies of one record may seem to expire this far apart. */
const roundingMs = 1000;

function expiryTime(entry: Entry): number {
  return entry.storedAt + entry.ttl * 1000;
}

export function ageSeconds(entry: Entry, now: number): number {
  return Math.floor((now - entry.storedAt) / 1000);
}

function prefetchDelayMs(entry: Entry, leftMs: number): number {
  return leftMs - Math.min(prefetchLeadMs, entry.ttl * 250);
}

/** Answers by question, fresh and stale. The least recently used go first. */
export class Cache {
  readonly #settings: DnsSettings["cache"];
  readonly #entries: LRUCache<Question, Entry>;
  readonly #prefetches = new Map<Question, NodeJS.Timeout>();
  readonly #refresh: (question: Question) => void;

  /** `refresh` is called shortly before a popular answer expires. */
  constructor(settings: DnsSettings["cache"], refresh: (question: Question) => void) {
    this.#settings = settings;
    this.#refresh = refresh;
    this.#entries = new LRUCache({
      max: Math.max(settings.entries, 1),
      maxSize: settings.megabytes * 2 ** 20,
      sizeCalculation: (entry, question) => question.length + entry.message.length + entry.options.length,
      dispose: (entry, question) => {
        if (entry.hits >= popularHits) this.#cancelPrefetch(question);
      },
    });
  }

  get size(): number {
    return this.#entries.size;
  }

  /** The entry may be past its TTL, but not past the time for which stale answers are kept. */
  get(question: Question, now: number): Entry | undefined {
    const entry = this.#entries.get(question);
    if (entry === undefined) return undefined;
    if (expiryTime(entry) + this.#settings.staleSeconds * 1000 > now) return entry;
    this.#entries.delete(question);
    return undefined;
  }

  /** A fresh entry has been given to a client. */
  countHit(question: Question, entry: Entry, now: number): void {
    if (++entry.hits === popularHits) this.#planPrefetch(question, prefetchDelayMs(entry, expiryTime(entry) - now));
  }

  /** Takes a usable answer. One that may not be cached still ends the old entry. */
  store(question: Question, answer: Answer, now: number): Entry | undefined {
    const { message, options, rcode, ttl, source } = answer;
    if (ttl === 0 || this.#settings.entries === 0) return void this.#entries.delete(question);
    const earlier = this.#entries.peek(question);
    const entry = { message, options, rcode, ttl, source, storedAt: Math.floor(now), hits: 0, passedBy: undefined };
    this.#entries.set(question, entry);

    // A resolver that still holds our answer gives a refresh only what is left of its TTL. The name then keeps its
    // popularity, and is asked for once more when that copy has gone.
    const early = earlier !== undefined && earlier.hits >= popularHits && now < expiryTime(earlier);
    if (early && expiryTime(entry) <= expiryTime(earlier) + roundingMs) {
      entry.hits = popularHits;
      this.#planPrefetch(question, ttl * 1000 + roundingMs);
    }
    return entry;
  }

  /** Every entry, the least recently used first, so that restoring them in this order keeps it. */
  snapshot(): [Question, Entry][] {
    return [...this.#entries.rentries()] as [Question, Entry][];
  }

  /** Takes back an entry of an earlier run. A popular one is still refreshed before it expires. */
  restore(question: Question, entry: Entry, now: number): void {
    const leftMs = expiryTime(entry) - now;
    if (this.#settings.entries === 0 || leftMs + this.#settings.staleSeconds * 1000 <= 0) return;
    this.#entries.set(question, entry);
    if (leftMs > 0 && entry.hits >= popularHits) this.#planPrefetch(question, prefetchDelayMs(entry, leftMs));
  }

  /** Gives the number of entries that went. */
  forget(chosen: (question: Question) => boolean): number {
    const questions = [...this.#entries.keys()].filter(chosen);
    for (const question of questions) this.#entries.delete(question);
    return questions.length;
  }

  /** Ends the prefetching. */
  stop(): void {
    for (const question of this.#prefetches.keys()) this.#cancelPrefetch(question);
  }

  #planPrefetch(question: Question, delayMs: number): void {
    if (!this.#settings.prefetch || this.#prefetches.size >= mostPrefetches) return;
    const due = (): void => {
      this.#prefetches.delete(question);
      this.#refresh(question);
    };
    this.#prefetches.set(question, setTimeout(due, Math.max(Math.floor(delayMs), 0)).unref());
  }

  #cancelPrefetch(question: Question): void {
    clearTimeout(this.#prefetches.get(question));
    this.#prefetches.delete(question);
  }
}
