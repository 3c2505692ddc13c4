import { Counter, Gauge, Histogram, Registry } from "prom-client";

export type Sample = readonly [value: number, labels?: Record<string, string>];

/** A metric that is read from a service's status when Prometheus asks. A name that ends in `_total` is a counter. */
export interface Series<Status> {
  readonly help: string;
  readonly labels?: readonly string[];
  samples(status: Status): readonly Sample[];
}

/** Nothing is counted twice or on the hot path, and the metrics cannot disagree with `/status.json`. */
export function metricsRegistry<Status>(
  prefix: string,
  status: () => Status,
  table: Record<string, Series<Status>>,
): Registry {
  const registry = new Registry();
  let snapshot: Status | undefined;
  const current = (): Status => {
    if (snapshot === undefined) setImmediate(() => (snapshot = undefined));
    snapshot ??= status();
    return snapshot;
  };
  for (const [name, { help, labels = [], samples }] of Object.entries(table)) {
    const options = {
      name: `${prefix}_${name}`,
      help,
      labelNames: labels,
      registers: [registry],
      collect(this: Counter | Gauge): void {
        this.reset();
        for (const [value, labelValues = {}] of samples(current())) this.inc(labelValues, value);
      },
    };
    if (name.endsWith("_total")) new Counter(options);
    else new Gauge(options);
  }
  return registry;
}

/** The one kind of metric that cannot be read from a status, so its owner observes each value. */
export function histogram(registry: Registry, name: string, shape: { help: string; buckets: number[] }): Histogram {
  return new Histogram({ name, ...shape, registers: [registry] });
}
