import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { type Command, Option } from "commander";
import { nameOf } from "../../files/text.ts";
import type { SwitchIntent } from "../../network/intent/schema.ts";
import { htmlReport } from "../../network/report/html.ts";
import { junitReport } from "../../network/report/junit.ts";
import { checksOf, describeTally, type Report, type Verified } from "../../network/report/outcome.ts";
import { heading, rowsOf } from "../../network/report/rows.ts";
import { withSession } from "../../network/ssh/session.ts";
import { type Check, isFailure, tally } from "../../network/verify/check.ts";
import { asksForChecks, judge } from "../../network/verify/judge.ts";
import { inspectSwitch } from "../../network/verify/live.ts";
import { readMroute } from "../../network/verify/saved.ts";
import { addIntentOptions, type IntentOptions, loadIntent } from "../../site/intent.ts";
import { addExamples, printJson, wholeNumber } from "../conventions.ts";
import {
  addFleetOptions,
  type FleetOptions,
  failCheck,
  fleetJson,
  onlySwitch,
  requireSwitches,
  runFleet,
} from "../fleet.ts";
import { formatTable } from "../table.ts";

interface Options extends IntentOptions, FleetOptions {
  readonly mroute?: string;
  readonly wait?: number;
  readonly strict?: boolean;
  readonly junit?: string;
  readonly html?: string;
}

export function define(command: Command): void {
  const wait = new Option("--wait <seconds>", "Poll for up to this long, until the verdicts settle with no failure");
  addIntentOptions(command)
    .option("--mroute <file>", "Judge saved `show ip mroute` output, with no connection; - is standard input")
    .addOption(wait.argParser(wholeNumber(0, 86_400)).conflicts("mroute"))
    .option("--strict", "Count an idle check as a failure")
    .option("--junit <file>", "Also write JUnit XML")
    .option("--html <file>", "Also write one HTML page that draws each flow");
  addFleetOptions(command).action(verify);
  addExamples(
    command,
    "croft verify --stack home --wait 60",
    "croft verify -f switches.yaml --mroute mroute.txt --html report.html",
  );
}

async function verify(options: Options): Promise<void> {
  refuseOverwriting(options);
  const { mroute, strict = false } = options;
  const loaded = requireSwitches(await loadIntent(options, { secrets: mroute === undefined }));
  if (mroute !== undefined) onlySwitch(loaded, "--mroute");
  if (!Object.values(loaded.switches).some(asksForChecks)) {
    throw new Error(
      'There is nothing to verify. Give a switch "expect", or "upnp" with a client apart from its servers.',
    );
  }
  const switches = await runFleet(loaded, options, async (intent, _name, progress) =>
    mroute === undefined ? askSwitch(intent, options, progress) : readSaved(intent, mroute),
  );
  const report = { switches, strict, at: new Date() };
  if (switches.flatMap(checksOf).some((check) => isFailure(check, strict))) failCheck();

  if (options.json) printJson(fleetJson(switches, ({ checks }) => ({ checks })));
  else printTable(report);
  if (options.junit !== undefined) save(options.junit, junitReport(report));
  if (options.html !== undefined) save(options.html, htmlReport(report));
}

function readSaved(intent: SwitchIntent, file: string): Verified {
  return { checks: judge(intent, { table: readMroute(file, { anyCase: true }) }), origin: nameOf(file) };
}

async function askSwitch(intent: SwitchIntent, options: Options, progress: (step: string) => void): Promise<Verified> {
  if (!asksForChecks(intent)) return { checks: [], origin: "nothing to verify" };
  const inspection = await withSession(intent, (session) =>
    inspectSwitch(session, intent, {
      waitSeconds: options.wait,
      until: options.strict ? "all-pass" : "settled",
      onPoll: (checks) => progress(`waiting, with ${describeTally(tally(checks))}`),
    }),
  );
  return { ...inspection, origin: intent.host ?? "" };
}

function printTable({ switches, strict }: Report): void {
  const named = switches.flatMap((outcome) => checksOf(outcome).map((check): [string, Check] => [outcome.name, check]));
  if (named.length === 0) return;
  console.log(formatTable(heading, rowsOf(named, strict, process.stdout.columns ?? Number.POSITIVE_INFINITY)));
  const counts = tally(switches.flatMap(checksOf));
  console.log(`\n${describeTally(counts)}.${counts.idle > 0 ? " An idle flow is neither proven nor broken." : ""}`);
  for (const outcome of switches) {
    if ("error" in outcome) console.log(`${outcome.name} could not be verified.`);
    else if (outcome.result.checks.length === 0) console.log(`${outcome.name} has nothing to verify.`);
  }
}

function refuseOverwriting({ file, mroute, junit, html }: Options): void {
  const taken = [file, mroute].filter((path) => path !== undefined).map((path) => resolve(path));
  for (const path of [junit, html].filter((each) => each !== undefined)) {
    if (path.startsWith("-")) throw new Error(`--junit and --html each need the name of a file, not "${path}".`);
    if (taken.includes(resolve(path))) throw new Error(`A report would overwrite ${path}. Give it a file of its own.`);
    taken.push(resolve(path));
  }
}

function save(file: string, content: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, content);
  } catch (cause) {
    throw new Error(`The report cannot be written to ${file}: ${(cause as Error).message}.`, { cause });
  }
}
