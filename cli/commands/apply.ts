import { createInterface } from "node:readline/promises";
import type { Command } from "commander";
import { ApplyError } from "../../network/apply/failure.ts";
import { planSwitch } from "../../network/apply/inspect.ts";
import type { SaveOutcome } from "../../network/apply/save.ts";
import { type Applied, applySwitch } from "../../network/apply/transaction.ts";
import { addIntentOptions, type IntentOptions, type LoadedIntent, loadIntent } from "../../site/intent.ts";
import { addExamples, exitStatus, printJson } from "../conventions.ts";
import { addFleetOptions, type FleetOptions, fleetJson, requireSwitches, runFleet, succeeded } from "../fleet.ts";
import { counted, formatPlan, indented, warningLines } from "../plan-text.ts";

interface Options extends IntentOptions, FleetOptions {
  readonly yes?: boolean;
  readonly backupDir?: string;
}

interface Approval {
  /** The commands that were shown, for each switch that could be planned. */
  readonly plans: ReadonlyMap<string, string[]>;
  readonly failures: { name: string; error: string }[];
}

export function define(command: Command): void {
  addIntentOptions(command)
    .option("-y, --yes", "Do not ask first")
    .option("--backup-dir <folder>", "Where to keep the earlier configuration (default: ~/.local/state/croft/backups)");
  addFleetOptions(command);
  addExamples(command, "croft apply -f switches.yaml", "croft apply --stack home --switch core --yes");
  command.action(async (options: Options) => {
    const loaded = requireSwitches(await loadIntent(options, { secrets: true }));
    const approval = options.yes ? undefined : await askApproval(loaded, options);
    const chosen = Object.entries(loaded.switches).filter(([name]) => approval?.plans.has(name) ?? true);
    const signal = interruption();
    const states = new Map<string, object>();
    const applied = await runFleet(
      { ...loaded, switches: Object.fromEntries(chosen) },
      options,
      (intent, name, onStep) =>
        applySwitch(intent, {
          signal,
          onStep,
          backupDir: options.backupDir,
          approved: approval?.plans.get(name),
        }).catch((error) => {
          if (error instanceof ApplyError)
            states.set(name, { state: error.state, rollback: error.rollback, backup: error.backup });
          throw error;
        }),
    );
    if (succeeded(applied).some(({ result }) => result.save === "failed")) process.exitCode = exitStatus.error;

    const outcomes = [...applied, ...(approval?.failures ?? [])].map((outcome) =>
      "error" in outcome ? { ...outcome, state: "unchanged", ...states.get(outcome.name) } : outcome,
    );
    if (options.json) printJson(fleetJson<Applied>(outcomes, ({ record: _, ...result }) => result));
    else for (const { name, result } of succeeded(applied)) console.log(formatApplied(name, result, !approval));
  });
}

/** Shows the plans, and throws unless a person agrees. No session is held open while they think. */
async function askApproval(loaded: LoadedIntent, options: Options): Promise<Approval> {
  const outcomes = await runFleet(loaded, options, (intent) => planSwitch(intent));
  const planned = succeeded(outcomes);
  const due = planned.filter(({ result }) => result.commands.length > 0 || result.saves);
  for (const { name, result } of due) console.error(formatPlan(name, result));
  if (due.length > 0 && !(await agrees(`Apply to ${due.map(({ name }) => name).join(", ")}? [y/N] `))) {
    throw new Error("Nothing was changed. To apply, answer yes, or add --yes.");
  }
  return {
    plans: new Map(planned.map(({ name, result }) => [name, result.commands])),
    failures: outcomes.filter((outcome) => "error" in outcome),
  };
}

async function agrees(question: string): Promise<boolean> {
  if (!process.stdin.isTTY) return false;
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  // Ctrl-C and Ctrl-D reject the question.
  const answer = await terminal.question(question).catch(() => "");
  terminal.close();
  return /^y(?:es)?$/i.test(answer.trim());
}

/** The first Ctrl-C rolls back, and so does a terminal that closes. Only a second Ctrl-C leaves at once. */
function interruption(): AbortSignal {
  const controller = new AbortController();
  const interrupt = (): void => {
    if (!controller.signal.aborted) console.error("\nInterrupted: rolling back whatever is not yet confirmed.");
    controller.abort();
  };
  process.stderr.on("error", () => {});
  process.on("SIGTERM", interrupt).on("SIGHUP", interrupt);
  let firstPress: number | undefined;
  process.on("SIGINT", () => {
    firstPress ??= performance.now();
    // npx passes on the Ctrl-C that the terminal has already delivered, so one press can arrive twice.
    if (performance.now() - firstPress < 500) return interrupt();
    console.error(
      '\nStopped before the rollback ended. A switch with a revert timer goes back by itself; one without may hold part of the change. Run "croft drift".',
    );
    process.exit(exitStatus.error);
  });
  return controller.signal;
}

const savings: Readonly<Record<SaveOutcome, string>> = {
  saved: "; saved",
  "not-needed": "",
  withheld: "; not saved",
  failed: "; saving failed",
};

function formatApplied(name: string, { commands, save, backup, warnings }: Applied, list: boolean): string {
  const done = commands.length === 0 ? "nothing to change" : `applied ${counted(commands.length, "command")}`;
  return [
    `${name}: ${done}${savings[save]}.`,
    ...(list ? indented(commands) : []),
    ...(backup === null ? [] : [`The earlier configuration is in ${backup}`]),
    ...warningLines(warnings),
  ].join("\n");
}
