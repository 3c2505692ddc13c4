import type { Log } from "../../runtime/log.ts";
import type { Cause, Refusal } from "../upload/refusal.ts";

export interface RefusalNote {
  /** When it last happened. */
  readonly at: string;
  readonly address: string;
  readonly station: string | null;
  readonly cause: Cause;
  readonly message: string;
  readonly times: number;
}

const notesKept = 10;

/** Every refused request is logged and counted, and the latest kinds are kept for the status page. */
export class Refusals {
  readonly counts: Partial<Record<Cause, number>> = {};
  /** Newest first. Repeats are folded, so that one noisy sender does not hide the rest. */
  recent: readonly RefusalNote[] = [];
  readonly #log: Log;

  constructor(log: Log) {
    this.#log = log;
  }

  record({ cause, message, station: name }: Refusal, address: string): void {
    const station = name ?? null;
    this.#log.warn({ cause, address, station: name }, `refused a request: ${message}`);
    this.counts[cause] = (this.counts[cause] ?? 0) + 1;
    const same = this.recent.find(
      (note) => note.cause === cause && note.address === address && note.station === station,
    );
    const note = { at: new Date().toISOString(), address, station, cause, message, times: (same?.times ?? 0) + 1 };
    this.recent = [note, ...this.recent.filter((other) => other !== same)].slice(0, notesKept);
  }
}
