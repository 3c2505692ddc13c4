import { once } from "node:events";
import type { Log } from "../../runtime/log.ts";
import { pause, Trouble } from "../backoff.ts";
import type { Entry, Outbox } from "./outbox.ts";

/** A place that must get every reading. */
export interface Sink {
  readonly name: string;
  /** The most readings, and the most bytes, to offer to `deliver`. */
  readonly batch: { readonly readings: number; readonly bytes: number };
  /** Shows a wrong address or password before the first reading comes. */
  open?(): Promise<void>;
  /** Delivers the first of the entries, or more, and says how many. */
  deliver(entries: readonly Entry[]): Promise<number>;
  close(): void;
}

export interface SinkStatus {
  readonly name: string;
  readonly backlog: number;
  readonly delivered: number;
  /** Readings that the sink was right not to send. Only Weather Underground has any. */
  readonly skipped: number;
  readonly failures: number;
  readonly problem: string | null;
}

/** Carries the outbox to one sink, in order, one batch at a time. */
export class Courier {
  readonly #sink: Sink;
  readonly #outbox: Outbox;
  readonly #trouble: Trouble;
  readonly #stopping = new AbortController();
  readonly #running: Promise<void>;
  #opened = false;
  #delivered = 0;

  constructor(sink: Sink, outbox: Outbox, log: Log) {
    this.#sink = sink;
    this.#outbox = outbox;
    this.#trouble = new Trouble(log.child({ sink: sink.name }));
    this.#running = this.#run();
  }

  status(): SinkStatus {
    const { name } = this.#sink;
    const { failures, problem = null } = this.#trouble;
    return { name, backlog: this.#outbox.backlog(name), delivered: this.#delivered, skipped: 0, failures, problem };
  }

  /** Gives a batch that is under way a moment to finish, as it would otherwise be sent twice. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    const grace = new AbortController();
    if (this.#trouble.problem === undefined) await Promise.race([this.#running, pause(2000, grace.signal)]);
    grace.abort();
    this.#opened = false;
    this.#sink.close();
  }

  async #run(): Promise<void> {
    const { signal } = this.#stopping;
    while (!signal.aborted) {
      try {
        await this.#step(signal);
        this.#trouble.succeeded();
      } catch (error) {
        if (!signal.aborted) await pause(this.#trouble.failed(error), signal);
      }
    }
  }

  async #step(signal: AbortSignal): Promise<void> {
    const { name, batch } = this.#sink;
    if (!this.#opened) {
      await this.#sink.open?.();
      this.#opened = true;
    } else if (this.#outbox.backlog(name) === 0) {
      await once(this.#outbox, "stored", { signal });
    } else {
      const entries = this.#outbox.next(name, batch.readings, batch.bytes);
      const count = await this.#sink.deliver(entries);
      const last = entries[count - 1];
      if (last === undefined) throw new Error("The outbox lacks readings that it has counted. Check its disk.");
      // Once the sink is closed, so is the outbox.
      if (this.#opened) this.#outbox.delivered(name, last);
      this.#delivered += count;
    }
  }
}
