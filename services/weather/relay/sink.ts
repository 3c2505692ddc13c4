import type { Entry } from "./outbox.ts";

/** A place that must get every reading. */
export interface Sink {
  readonly name: string;
  /** The most readings, and the most bytes, to offer to `deliver`. */
  readonly batch: { readonly readings: number; readonly bytes: number };
  /** Shows a wrong address or password before the first reading comes. After a call of `lost`, it is opened again. */
  open?(lost: (cause: Error) => void): Promise<void>;
  /** Delivers the first of the entries, or more, and says how many. It throws Unacceptable if they are at fault. */
  deliver(entries: readonly Entry[]): Promise<number>;
  close(): void;
}

export interface SinkStatus {
  readonly name: string;
  readonly backlog: number;
  /** Readings that the sink has acknowledged. */
  readonly delivered: number;
  /** Readings that went to a sink which never acknowledges. */
  readonly sent: number;
  /** Readings that were stale, overtaken or refused, at a sink that wants only the present weather. */
  readonly skipped: number;
  /** Readings that the sink can never take, and that are kept on disk. */
  readonly setAside: number;
  /** Why the latest of them was refused. */
  readonly setAsideCause: string | null;
  readonly failures: number;
  readonly problem: string | null;
}

export function sinkStatus(name: string, known: Partial<SinkStatus>): SinkStatus {
  const counts = { backlog: 0, delivered: 0, sent: 0, skipped: 0, setAside: 0 };
  return { name, ...counts, setAsideCause: null, failures: 0, problem: null, ...known };
}
