import type { Registry } from "prom-client";
import { metricsRegistry, type Series } from "../../runtime/metrics.ts";
import { type Cause, refusalStatus } from "../upload/refusal.ts";
import type { SinkStatus } from "./sink.ts";
import type { RelayStatus, StationStatus } from "./status.ts";

const perSink = (help: string, value: (sink: SinkStatus) => number): Series<RelayStatus> => ({
  help,
  labels: ["sink"],
  samples: ({ sinks }) => sinks.map((sink) => [value(sink), { sink: sink.name }]),
});

const perStation = (help: string, value: (station: StationStatus) => number): Series<RelayStatus> => ({
  help,
  labels: ["station"],
  samples: ({ stations }) => stations.map((station) => [value(station), { station: station.name }]),
});

export function relayMetrics(status: () => RelayStatus): Registry {
  return metricsRegistry<RelayStatus>("croft_relay", status, {
    uploads_total: { help: "Uploads that were stored and acknowledged", samples: ({ accepted }) => [[accepted]] },
    refused_total: {
      help: "Requests that were refused",
      labels: ["cause"],
      samples: ({ refusals }) =>
        (Object.keys(refusalStatus) as Cause[]).map((cause) => [refusals.counts[cause] ?? 0, { cause }]),
    },
    station_value: {
      help: "Each measurement of a station's latest reading",
      labels: ["station", "field"],
      samples: ({ stations }) =>
        stations.flatMap(({ name, values, metric }) =>
          Object.entries({ ...values, ...metric }).map(
            ([field, value]) => [value ?? 0, { station: name, field }] as const,
          ),
        ),
    },
    station_silence_seconds: perStation("Time since a station's last upload", (station) => station.silentSeconds),
    station_uploads_total: perStation("Uploads from a station", (station) => station.readings),
    sink_backlog: perSink("Readings that wait for a sink", (sink) => sink.backlog),
    sink_up: perSink("1 unless a sink's last try failed", (sink) => Number(sink.problem === null)),
    sink_delivered_total: perSink("Readings that a sink has taken", (sink) => sink.delivered),
    sink_sent_total: perSink("Readings that went to a sink which never acknowledges", (sink) => sink.sent),
    sink_set_aside: perSink("Readings that a sink can never take, and that are kept on disk", (sink) => sink.setAside),
    sink_skipped_total: perSink("Readings left out as stale, overtaken or refused", (sink) => sink.skipped),
    sink_failures_total: perSink("Tries that failed", (sink) => sink.failures),
    outbox_bytes: { help: "The size of the outbox", samples: ({ outbox }) => [[outbox.bytes]] },
    outbox_limit_bytes: { help: "The size at which it is full", samples: ({ outbox }) => [[outbox.limitBytes]] },
    outbox_full: {
      help: "1 while uploads are refused for lack of room",
      samples: ({ outbox }) => [[Number(outbox.full)]],
    },
  });
}
