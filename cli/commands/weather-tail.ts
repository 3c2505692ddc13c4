import { once, setMaxListeners } from "node:events";
import { type Command, Option } from "commander";
import type { z } from "zod";
import { createLog } from "../../services/runtime/log.ts";
import { readSettings } from "../../services/runtime/sources.ts";
import { hubReader } from "../../services/weather/dweet/settings.ts";
import { kafkaSettings } from "../../services/weather/kafka/settings.ts";
import type { Reading } from "../../services/weather/reading/schema.ts";
import { newReadings, type Tailing, tailHub, tailKafka } from "../../services/weather/tail.ts";
import { addExamples, exitStatus, wholeNumber } from "../conventions.ts";
import { printable } from "../table.ts";

interface Options {
  readonly brokers: string;
  readonly topic?: string;
  readonly tls?: boolean;
  readonly ca?: string;
  readonly saslMechanism?: string;
  readonly saslUsername?: string;
  readonly hub?: string;
  readonly things?: string;
  readonly accept?: string;
  readonly station?: string;
  readonly fromStart?: boolean;
  readonly untilEnd?: boolean;
  readonly count?: number;
  readonly timeout?: number;
  readonly json?: boolean;
}

const columns: readonly (readonly [heading: string, cell: (reading: Reading) => string | undefined])[] = [
  ["TEMP °C", ({ metric }) => metric.temperatureC?.toFixed(1)],
  ["FEELS °C", ({ metric }) => metric.feelsLikeC?.toFixed(1)],
  ["HUMIDITY %", ({ values }) => values.humidity?.toFixed(0)],
  ["PRESSURE hPa", ({ metric }) => metric.pressureHpa?.toFixed(1)],
  ["WIND m/s", ({ metric }) => metric.windSpeedMps?.toFixed(1)],
  ["RAIN 1h mm", ({ metric }) => metric.rainLastHourMm?.toFixed(1)],
];

/** The widths are fixed, since rows are printed as they come. */
const heading = ["OBSERVED (UTC)".padEnd(19), "STATION".padEnd(20), ...columns.map(([name]) => name)].join("  ");

function row(reading: Reading): string {
  const cells = columns.map(([name, cell]) => (cell(reading) ?? "-").padStart(name.length));
  return [reading.observedAt.slice(0, 19).replace("T", " "), printable(reading.station).padEnd(20), ...cells].join(
    "  ",
  );
}

function source(options: Options): (job: Tailing) => Promise<void> {
  const read = <Schema extends z.ZodType>(
    schema: Schema,
    flags: Record<string, string | undefined>,
  ): z.output<Schema> => readSettings("tail", schema, { environment: process.env, flags });
  const { brokers, topic, ca, hub, things, accept } = options;
  if (hub !== undefined) {
    const settings = read(hubReader, { hub, things, accept, ca });
    return (job) => tailHub(settings, job, createLog("tail", "warn"));
  }
  const sasl = { "sasl-mechanism": options.saslMechanism, "sasl-username": options.saslUsername };
  const settings = read(kafkaSettings, { brokers, topic, ca, tls: options.tls?.toString(), ...sasl });
  return (job) => tailKafka(settings, job);
}

async function tail(options: Options): Promise<void> {
  const { count, timeout, station, json, untilEnd = false } = options;
  const stop = new AbortController();
  setMaxListeners(0, stop.signal);
  const isWanted = newReadings(station);
  let printed = 0;
  let skipped = 0;

  const reading = source(options)({
    fromStart: untilEnd || options.fromStart === true,
    untilEnd,
    signal: stop.signal,
    onUnreadable: (where, cause) => {
      skipped++;
      console.error(printable(`Skipped ${where}. ${cause}`));
    },
    onReading: async (next) => {
      if (!isWanted(next)) return;
      const line = json ? JSON.stringify(next) : `${printed === 0 ? `${heading}\n` : ""}${row(next)}`;
      if (++printed === count) stop.abort();
      if (!process.stdout.write(`${line}\n`)) await once(process.stdout, "drain");
    },
  });
  if (process.stderr.isTTY && !untilEnd) console.error("Waiting for readings. Ctrl-C stops.");
  const timer = timeout === undefined ? undefined : setTimeout(() => stop.abort(), timeout * 1000);
  await reading.finally(() => {
    clearTimeout(timer);
    stop.abort();
  });
  if (skipped > 0 && printed === 0) throw new Error("Nothing that came could be read, for the causes above.");
  if (count !== undefined && printed < count) {
    console.error(`Only ${printed} of ${count} readings came.`);
    process.exitCode = exitStatus.failed;
  }
}

export function define(command: Command): void {
  const kafkaOnly = ["brokers", "topic", "tls", "saslMechanism", "saslUsername"];
  command
    .option("--brokers <addresses>", "Kafka brokers, as HOST:PORT with commas between", "127.0.0.1:9092")
    .option("--topic <name>", "The topic (default: pws_metrics)")
    .option("--tls", "Connect to Kafka over TLS")
    .option("--ca <file>", "A PEM file of the authorities that sign the brokers' or the hub's certificate")
    .option("--sasl-mechanism <name>", "plain, scram-sha-256 or scram-sha-512 (the default)")
    .option("--sasl-username <name>", "The SASL user, whose password is in CROFT_TAIL_SASL_PASSWORD")
    .addOption(
      new Option("--hub <url>", "Read a dweet hub, with CROFT_TAIL_PASSWORD, _SALT and perhaps _KEY").conflicts(
        kafkaOnly,
      ),
    )
    .option("--things <names>", "The hub's things, with commas between (default: croft-weather)")
    .option("--accept <envelopes>", "The envelopes to accept, of gcm, cbc and legacy (default: gcm)")
    .option("--station <name>", "Print only this station's readings")
    .option("--from-start", "Start at the oldest reading, and not at the next")
    .option("--until-end", "Print the readings that are there now, and stop")
    .option("--count <number>", "Stop after this many, and exit with 2 if fewer come", wholeNumber(1, 1e12))
    .option("--timeout <seconds>", "Stop after this long", wholeNumber(1, 2_000_000))
    .option("--json", "Print each reading as a line of JSON")
    .action(tail);
  addExamples(
    command,
    "croft weather tail --brokers 127.0.0.1:9092",
    "croft weather tail --until-end --station pws_0 --json",
    "croft weather tail --hub http://127.0.0.1:9081 --from-start",
  );
}
