import type { Reading } from "../reading/schema.ts";
import type { Seen } from "./board.ts";
import type { Refusals } from "./refusals.ts";
import type { SinkStatus } from "./sink.ts";

export interface StationStatus
  extends Pick<Reading, "protocol" | "dialect" | "raw" | "observedAt" | "values" | "metric"> {
  readonly name: string;
  readonly lastSeen: string;
  readonly silentSeconds: number;
  /** Since the relay started. */
  readonly readings: number;
  /** The date that the console sent, if it was too far off to be used. */
  readonly wrongClock: string | null;
}

/** What `/status.json` holds. The page and the metrics are both drawn from it. */
export interface RelayStatus {
  readonly stations: readonly StationStatus[];
  readonly sinks: readonly SinkStatus[];
  readonly outbox: {
    readonly readings: number;
    readonly bytes: number;
    readonly limitBytes: number;
    readonly full: boolean;
    readonly problem: string | null;
  };
  /** What has gone wrong with files other than the outbox. */
  readonly notices: readonly string[];
  readonly accepted: number;
  readonly refusals: Pick<Refusals, "counts" | "recent">;
}

export function stationStatus({ latest, readings }: Seen, now: number): StationStatus {
  const { station, receivedAt, protocol, dialect, observedAt, values, metric, raw, extra } = latest;
  return {
    name: station,
    lastSeen: receivedAt,
    silentSeconds: Math.max(0, Math.floor((now - Date.parse(receivedAt)) / 1000)),
    readings,
    wrongClock: extra.dateutc ?? null,
    protocol,
    dialect,
    observedAt,
    values,
    metric,
    raw,
  };
}
