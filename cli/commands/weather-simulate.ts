import { type Command, InvalidArgumentError, Option } from "commander";
import { parseFile } from "../../files/text.ts";
import { readSettings } from "../../services/runtime/sources.ts";
import { hubWriter, webUrl } from "../../services/weather/dweet/settings.ts";
import { type Destination, simulate, toHub, toRelay } from "../../services/weather/simulation.ts";
import { generatedWeather, readBase } from "../../services/weather/simulator.ts";
import { addExamples, exitStatus, wholeNumber } from "../conventions.ts";
import { printable } from "../table.ts";

interface Options {
  readonly relay: string;
  readonly hub?: string;
  readonly thing?: string;
  readonly envelope?: string;
  readonly ca?: string;
  readonly devices: number;
  readonly prefix: string;
  readonly interval: number;
  readonly count?: number;
  readonly from?: string;
  readonly quiet?: boolean;
}

function seconds(text: string): number {
  if (/^\d*\.?\d+$/.test(text) && Number(text) <= 86_400) return Number(text);
  throw new InvalidArgumentError("Give a number of seconds from 0 to 86400, such as 2.5.");
}

function relayUrl(text: string): string {
  const url = text.includes("://") ? text : `http://${text}`;
  if (webUrl.safeParse(url).success) return url;
  throw new InvalidArgumentError("Write it as http://HOST:PORT.");
}

function chosenDestination({ relay, hub, thing, envelope, ca }: Options): Destination {
  if (hub === undefined) return toRelay(relay, process.env.CROFT_SIMULATE_PASSWORD);
  return toHub(readSettings("simulate", hubWriter, { environment: process.env, flags: { hub, thing, envelope, ca } }));
}

async function run(options: Options): Promise<void> {
  const base = options.from === undefined ? undefined : parseFile(options.from, readBase);
  const stop = new AbortController();
  process.once("SIGINT", () => stop.abort()).once("SIGTERM", () => stop.abort());
  let [sent, failed, lastProblem] = [0, 0, ""];

  await simulate(chosenDestination(options), {
    names: Array.from({ length: options.devices }, (_, index) => `${options.prefix}${index}`),
    intervalMs: options.interval * 1000,
    count: options.count ?? Number.POSITIVE_INFINITY,
    signal: stop.signal,
    base: () => base ?? generatedWeather(new Date()),
    onSent: (station, values) => {
      sent++;
      lastProblem = "";
      const shown = Object.entries(values).slice(0, 5);
      if (!options.quiet) console.log(`${station}  ${shown.map(([name, value]) => `${name}=${value}`).join(" ")}`);
    },
    onFailed: (station, { message }) => {
      failed++;
      if (message !== lastProblem) console.error(printable(`${station}: ${message}`));
      lastProblem = message;
    },
  });
  console.log(`${sent} acknowledged, ${failed} failed.`);
  if (failed > 0) process.exitCode = exitStatus.error;
}

export function define(command: Command): void {
  command
    .option(
      "--relay <url>",
      "The relay to upload to, with the password in CROFT_SIMULATE_PASSWORD if it wants one",
      relayUrl,
      "http://127.0.0.1:9080",
    )
    .addOption(
      new Option("--hub <url>", "Dweet to a hub, with CROFT_SIMULATE_PASSWORD, _SALT and perhaps _KEY").conflicts(
        "relay",
      ),
    )
    .option("--thing <name>", "The hub's thing; {station} stands for the device's name (default: croft-weather)")
    .option("--envelope <name>", "gcm (the default) or cbc")
    .option("--ca <file>", "A PEM file of the authorities that sign the hub's certificate")
    .option("--devices <number>", "How many stations to run", wholeNumber(1, 10_000), 1)
    .option("--prefix <text>", "What their names start with", "pws_")
    .option("--interval <seconds>", "The time between one station's readings", seconds, 5)
    .option(
      "--count <number>",
      "Stop after this many readings from each station (default: run until Ctrl-C)",
      wholeNumber(1, 1e12),
    )
    .option("--from <file>", "A real reading to vary: a console's request, or the JSON of a reading")
    .option("--quiet", "Print only failures and the total")
    .action(run);
  addExamples(
    command,
    "croft weather simulate --devices 3",
    "croft weather simulate --from request.txt --devices 100 --interval 1 --count 60 --quiet",
    "croft weather simulate --hub http://127.0.0.1:9081 --thing '{station}' --devices 3",
  );
}
