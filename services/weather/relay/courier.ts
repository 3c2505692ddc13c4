import type { Log } from "../../runtime/log.ts";
import { pause, Trouble } from "../backoff.ts";
import { Unacceptable } from "../unacceptable.ts";
import type { Aside } from "./aside.ts";
import type { Entry, Outbox } from "./outbox.ts";
import { type Sink, type SinkStatus, sinkStatus } from "./sink.ts";

/** A batch that was halved is doubled again after this many have got through. */
const successesToGrow = 20;

/** Carries the outbox to one sink, in order, one batch at a time. */
export class Courier {
  readonly #sink: Sink;
  readonly #outbox: Outbox;
  readonly #aside: Aside;
  readonly #trouble: Trouble;
  readonly #stopping = new AbortController();
  readonly #running: Promise<void>;
  #state: "opening" | "open" | "closed" = "opening";
  #lost: Error | undefined;
  #wake: (() => void) | undefined;
  #batch: { readings: number; successes: number };
  /** How far the readings that were set aside before this start have been offered again. */
  #retried = 0;
  #delivered = 0;

  constructor(sink: Sink, outbox: Outbox, aside: Aside, log: Log) {
    this.#sink = sink;
    this.#outbox = outbox.on("stored", () => this.#wake?.());
    this.#aside = aside;
    this.#batch = { readings: sink.batch.readings, successes: 0 };
    this.#trouble = new Trouble(log.child({ sink: sink.name }));
    this.#running = this.#run();
  }

  status(): SinkStatus {
    const { name } = this.#sink;
    const { failures, problem = null } = this.#trouble;
    const backlog = this.#outbox.backlog(name);
    return sinkStatus(name, { backlog, delivered: this.#delivered, ...this.#aside.status(name), failures, problem });
  }

  /** Gives a batch that is under way a moment to finish, as it would otherwise be sent twice. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    this.#wake?.();
    const grace = new AbortController();
    const isWorking = this.#state === "open" && this.#trouble.problem === undefined;
    if (isWorking) await Promise.race([this.#running, pause(2000, grace.signal)]);
    grace.abort();
    this.#state = "closed";
    this.#sink.close();
  }

  async #run(): Promise<void> {
    const { signal } = this.#stopping;
    while (!signal.aborted) {
      try {
        await this.#step();
      } catch (error) {
        if (!signal.aborted) await pause(this.#trouble.failed(error), signal);
      }
    }
  }

  async #step(): Promise<void> {
    const { name } = this.#sink;
    const lost = this.#lost;
    if (lost !== undefined) {
      [this.#state, this.#lost] = ["opening", undefined];
      throw lost;
    }
    if (this.#state === "opening") await this.#open();
    else if (this.#outbox.backlog(name) > 0) await this.#carry();
    else {
      const entry = this.#retried < Infinity ? this.#aside.inherited(name, this.#retried) : undefined;
      if (entry !== undefined) await this.#retry(entry);
      else return this.#rest();
    }
    this.#trouble.succeeded();
  }

  async #open(): Promise<void> {
    await this.#sink.open?.((cause) => {
      this.#lost = cause;
      this.#wake?.();
    });
    if (this.#state === "opening") this.#state = "open";
  }

  #rest(): Promise<void> {
    this.#retried = Infinity;
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  /** How many were delivered, or why they never will be. */
  async #offer(entries: readonly Entry[]): Promise<number | Unacceptable> {
    const outcome = await this.#sink.deliver(entries).catch((error) => {
      if (error instanceof Unacceptable) return error;
      throw error;
    });
    if (this.#state === "closed") throw new Error("The relay has stopped, and its files are closed.");
    if (typeof outcome === "number") this.#delivered += outcome;
    return outcome;
  }

  /** A batch that is refused is halved, until it is taken or the one reading at fault is found. */
  async #carry(): Promise<void> {
    const { name, batch } = this.#sink;
    const entries = this.#outbox.next(name, this.#batch.readings, batch.bytes);
    const [first] = entries;
    if (first === undefined) throw new Error("The outbox lacks readings that it has counted. Check its disk.");
    const outcome = await this.#offer(entries);
    if (typeof outcome === "number") {
      this.#outbox.delivered(name, entries[outcome - 1] ?? first);
      if (++this.#batch.successes >= successesToGrow) this.#resize(this.#batch.readings * 2);
    } else if (entries.length > 1) this.#resize(Math.ceil(entries.length / 2));
    else {
      this.#aside.add(name, first, outcome.message);
      this.#outbox.delivered(name, first);
    }
  }

  #resize(readings: number): void {
    this.#batch = { readings: Math.min(readings, this.#sink.batch.readings), successes: 0 };
  }

  async #retry(entry: Entry): Promise<void> {
    if (typeof (await this.#offer([entry])) === "number") this.#aside.remove(entry);
    this.#retried = entry.seq;
  }
}
