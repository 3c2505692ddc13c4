import { type Command, Option } from "commander";
import { refuseOverwriting, saveReport } from "../../network/report/files.ts";
import { htmlReport } from "../../network/report/html.ts";
import { junitReport } from "../../network/report/junit.ts";
import { describeTally, outcomeChecks, type Report } from "../../network/report/outcome.ts";
import { checkRows, heading } from "../../network/report/rows.ts";
import { type Check, isFailure, tally } from "../../network/verify/check.ts";
import { asksForChecks } from "../../network/verify/judge.ts";
import { type IntentOptions, loadIntent } from "../../site/intent.ts";
import { verifyLive, verifySaved } from "../../site/verify.ts";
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
import { addIntentOptions } from "../intent-options.ts";
import { addSavedConfigOption, readSavedState, type SavedConfigOptions } from "../saved-config.ts";
import { formatTable } from "../table.ts";

interface Options extends IntentOptions, FleetOptions, SavedConfigOptions {
  readonly mroute?: string;
  readonly wait?: number;
  readonly strict?: boolean;
  readonly junit?: string;
  readonly html?: string;
}

export function define(command: Command): void {
  const wait = new Option("--wait <seconds>", "Poll for up to this long, until the verdicts settle with no failure");
  addSavedConfigOption(addIntentOptions(command))
    .option("--mroute <file>", "Judge saved `show ip mroute` output, with no connection; - is standard input")
    .addOption(wait.argParser(wholeNumber(0, 86_400)).conflicts("mroute"))
    .option("--strict", "Count an idle check as a failure")
    .option("--junit <file>", "Also write JUnit XML")
    .option("--html <file>", "Also write one HTML page that draws each flow");
  addFleetOptions(command).action(verify);
  addExamples(
    command,
    "croft verify --stack home --wait 60",
    "croft verify -f switches.yaml --running-config running.txt --mroute mroute.txt --html report.html",
  );
}

async function verify(options: Options): Promise<void> {
  refuseOverwriting([options.file, options.mroute, options.runningConfig], [options.junit, options.html]);
  const { mroute, runningConfig, strict = false } = options;
  if (runningConfig !== undefined && mroute === undefined) {
    throw new Error(
      '--running-config needs --mroute too, with the output of "show ip mroute". One file may hold both.',
    );
  }
  if (runningConfig === "-" && mroute === "-") {
    throw new Error("Standard input can be read only once. Give --running-config or --mroute a file.");
  }
  const loaded = requireSwitches(await loadIntent(options, { secrets: mroute === undefined }));
  if (mroute !== undefined) onlySwitch(loaded, "--mroute");
  if (!Object.values(loaded.switches).some(asksForChecks)) {
    throw new Error(
      'There is nothing to verify. Give a switch "expect", or "upnp" with a client apart from its servers.',
    );
  }
  const configuration = readSavedState(options, loaded);
  const switches = await runFleet(loaded, options, async (intent, _name, progress) =>
    mroute === undefined ? verifyLive(intent, options, progress) : verifySaved(intent, mroute, configuration),
  );
  const report = { switches, strict, at: new Date() };
  if (switches.flatMap(outcomeChecks).some((check) => isFailure(check, strict))) failCheck();

  if (options.json) printJson(fleetJson(switches, ({ checks }) => ({ checks })));
  else printTable(report);
  if (options.junit !== undefined) saveReport(options.junit, junitReport(report));
  if (options.html !== undefined) saveReport(options.html, htmlReport(report));
}

function printTable({ switches, strict }: Report): void {
  const named = switches.flatMap((outcome) =>
    outcomeChecks(outcome).map((check): [string, Check] => [outcome.name, check]),
  );
  if (named.length === 0) return;
  console.log(formatTable(heading, checkRows(named, strict, process.stdout.columns ?? Number.POSITIVE_INFINITY)));
  const counts = tally(switches.flatMap(outcomeChecks));
  console.log(`\n${describeTally(counts)}.${counts.idle > 0 ? " An idle flow is neither proven nor broken." : ""}`);
  for (const outcome of switches) {
    if ("error" in outcome) console.log(`${outcome.name} could not be verified.`);
    else if (outcome.result.checks.length === 0) console.log(`${outcome.name} has nothing to verify.`);
  }
}
