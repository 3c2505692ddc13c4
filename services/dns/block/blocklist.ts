import type { Log } from "../../runtime/log.ts";
import type { RuleSet } from "./rule-set.ts";

/** A list's rules, and when they were read or fetched, in milliseconds since 1970. */
export interface Copy {
  readonly rules: RuleSet;
  readonly at: number;
}

/** Where a list comes from. */
export interface ListSource {
  readonly label: string;
  /** What is at hand without the network. It throws if the converter should not start without this list. */
  open(): Promise<Copy | undefined>;
  /** A new copy, or undefined if nothing has changed. It throws if the new one is not fit to replace `current`. */
  renew(current: Copy | undefined): Promise<Copy | undefined>;
  /** How long until `renew` is next due. */
  waitMs(current: Copy | undefined, failuresInRow: number): number;
  isStale(current: Copy, failuresInRow: number): boolean;
}

/** Node takes a longer delay for none. */
const longestTimerMs = 2 ** 31 - 1;

/** One list, kept up to date. Whatever goes wrong, its last good copy stays in force. */
export class Blocklist {
  copy: Copy | undefined;
  problem: string | undefined;
  failures = 0;
  readonly #source: ListSource;
  readonly #changed: () => void;
  readonly #log: Log;
  #failuresInRow = 0;
  #timer: NodeJS.Timeout | undefined;
  #refreshing: Promise<void> | undefined;
  #stopped = false;

  constructor(source: ListSource, changed: () => void, log: Log) {
    this.#source = source;
    this.#changed = changed;
    this.#log = log.child({ list: source.label });
  }

  get label(): string {
    return this.#source.label;
  }

  get stale(): boolean {
    return this.copy === undefined || this.#source.isStale(this.copy, this.#failuresInRow);
  }

  async open(): Promise<void> {
    this.#adopt(await this.#source.open());
    this.#schedule();
  }

  /** Never rejects. With `force`, the new copy is not compared with the old. */
  refresh(force: boolean = false): Promise<void> {
    if (this.#refreshing) return force ? this.#refreshing.then(() => this.refresh(force)) : this.#refreshing;
    this.#refreshing = this.#renew(force).finally(() => {
      this.#refreshing = undefined;
      this.#schedule();
    });
    return this.#refreshing;
  }

  stop(): void {
    this.#stopped = true;
    clearTimeout(this.#timer);
  }

  async #renew(force: boolean): Promise<void> {
    try {
      this.#adopt(await this.#source.renew(force ? undefined : this.copy));
      this.problem = undefined;
      this.#failuresInRow = 0;
    } catch (error) {
      const { message } = error as Error;
      const effect = this.copy ? "its last good copy stays in force" : "it blocks nothing yet";
      if (message !== this.problem && !this.#stopped) this.#log.warn(`cannot refresh a list, so ${effect}: ${message}`);
      this.problem = message;
      this.failures++;
      this.#failuresInRow++;
    }
  }

  #adopt(copy: Copy | undefined): void {
    if (copy === undefined) return;
    this.copy = copy;
    this.#changed();
    const { size: rules, skipped } = copy.rules;
    this.#log[rules === 0 ? "warn" : "info"]({ rules, skipped }, "loaded a list");
  }

  #schedule(): void {
    clearTimeout(this.#timer);
    if (this.#stopped) return;
    const waitMs = Math.min(Math.max(this.#source.waitMs(this.copy, this.#failuresInRow), 0), longestTimerMs);
    this.#timer = setTimeout(() => this.refresh(), waitMs).unref();
  }
}
