import { setFlagsFromString } from "node:v8";
import type { Command } from "commander";
import pLimit from "p-limit";
import type { SwitchIntent } from "../network/intent/schema.ts";
import type { LoadedIntent } from "../site/intent.ts";
import { exitStatus, wholeNumber } from "./conventions.ts";
import { printable } from "./table.ts";

export interface FleetOptions {
  readonly concurrency: number;
  readonly json?: boolean;
}

export type Outcome<Result> = { name: string; result: Result } | { name: string; error: string };

export type SwitchWork<Result> = (
  intent: SwitchIntent,
  name: string,
  progress: (step: string) => void,
) => Promise<Result>;

export function addFleetOptions(command: Command): Command {
  return command
    .option("--concurrency <count>", "How many switches to work on at once", wholeNumber(1, 1000), 20)
    .option("--json", "Print one JSON document");
}

/** Works on each switch, in the intent's order. One that fails is reported, sets exit status 1, and stops no other. */
export async function runFleet<Result>(
  loaded: LoadedIntent,
  { concurrency }: FleetOptions,
  work: SwitchWork<Result>,
): Promise<Outcome<Result>[]> {
  // V8 would grow its young generation by 100 MB for a large fleet, whose trees are garbage as soon as they are compared.
  setFlagsFromString("--semi-space-growth-factor=1");
  const switches = Object.entries(loaded.switches);
  const progress = new Progress(switches.length);
  const outcomes = await pLimit(concurrency).map(switches, async ([name, intent]): Promise<Outcome<Result>> => {
    try {
      progress.step(name, "working");
      const result = await work(intent, name, (step) => progress.step(name, step));
      progress.finish(name, "done");
      return { name, result };
    } catch (cause) {
      const error = loaded.explain(name, cause);
      progress.finish(name, "failed");
      progress.say(error.split("\n").map(printable).join("\n"));
      process.exitCode = exitStatus.error;
      return { name, error };
    }
  });
  progress.clear();
  return outcomes;
}

/** A switch that failed has `error` in place of its results, so that no script can take it for a clean one. */
export function fleetJson<Result>(
  outcomes: readonly Outcome<Result>[],
  fields: (result: Result) => object,
): { switches: object[] } {
  const entry = (outcome: Outcome<Result>): object =>
    "error" in outcome ? outcome : { name: outcome.name, ...fields(outcome.result) };
  return { switches: outcomes.map(entry) };
}

export function succeeded<Result>(outcomes: readonly Outcome<Result>[]): { name: string; result: Result }[] {
  return outcomes.filter((outcome) => "result" in outcome);
}

/** Sets exit status 2, unless a switch could not be checked at all. */
export function failCheck(): void {
  process.exitCode ||= exitStatus.failed;
}

export function requireSwitches(loaded: LoadedIntent): LoadedIntent {
  if (Object.keys(loaded.switches).length > 0) return loaded;
  throw new Error('The stack has no switches. Add one under "croft:switches".');
}

/** A saved file is one switch's, so the intent has to say whose. */
export function onlySwitch(loaded: LoadedIntent, flag: string): [name: string, intent: SwitchIntent] {
  const [first, ...others] = Object.entries(requireSwitches(loaded).switches);
  if (first !== undefined && others.length === 0) return first;
  const names = Object.keys(loaded.switches).join(", ");
  throw new Error(`${flag} holds one switch's output. Say whose with --switch: ${names}.`);
}

/** One line that redraws itself on a terminal. In a log, a line for each switch of a fleet as it ends. */
class Progress {
  readonly #total: number;
  #finished = 0;

  constructor(total: number) {
    this.#total = total;
  }

  step(name: string, step: string): void {
    if (!process.stderr.isTTY) return;
    const line = `[${this.#finished}/${this.#total}] ${name}: ${step}`;
    process.stderr.write(`\r\x1b[K${line.slice(0, (process.stderr.columns || 80) - 1)}`);
  }

  finish(name: string, ending: string): void {
    this.#finished++;
    if (process.stderr.isTTY) this.step(name, ending);
    else if (this.#total > 1) this.say(`[${this.#finished}/${this.#total}] ${name}: ${ending}`);
  }

  say(text: string): void {
    this.clear();
    console.error(text);
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write("\r\x1b[K");
  }
}
