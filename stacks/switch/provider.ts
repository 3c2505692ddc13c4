import type { dynamic } from "@pulumi/pulumi";
import { asRecord } from "../../files/record.ts";
import type { SwitchIntent } from "../../network/intent/schema.ts";
import { parseRecord } from "../../network/plan/record.ts";
import { type Check, flowLabel } from "../../network/verify/check.ts";
import {
  type Declared,
  describeChange,
  isKnown,
  linesAfter,
  type Stored,
  sameDevice,
  sameIntent,
  wholeIntent,
} from "./state.ts";

/** Time for PIM to build its lists. The wait ends as soon as no check fails. */
const convergenceSeconds = 20;

const title = (check: Check): string => `${check.check} ${flowLabel(check)}`;

/** Pulumi shows what a provider prints among the run's diagnostics. */
function say({ name }: Declared, heading: string, lines: readonly string[] = []): void {
  console.log([`${name}: ${heading}`, ...lines.map((line) => `  ${line}`)].join("\n"));
}

/** Does something on the switch. SSH is loaded only here, since an `up` that changes nothing needs none. */
async function onSwitch<Result>(
  declared: Declared,
  work: (client: typeof import("../../network/index.ts"), intent: SwitchIntent, signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const { anchorPaths, explain } = await import("./source.ts");
  const { projectPath, readStackFile } = await import("../file/project.ts");
  const interrupt = new AbortController();
  const rollBack = (): void => interrupt.abort();
  process.on("SIGINT", rollBack).on("SIGTERM", rollBack);
  try {
    const intent = anchorPaths(wholeIntent(declared), projectPath("."));
    return await work(await import("../../network/index.ts"), intent, interrupt.signal);
  } catch (error) {
    const { config, locate } = readStackFile(declared.stack, { optional: true });
    const inFile = declared.name in asRecord(config["croft:switches"]);
    throw new Error(
      explain(declared.name, error, (path) =>
        inFile ? locate(["croft:switches", declared.name, ...path]) : undefined,
      ),
    );
  } finally {
    process.off("SIGINT", rollBack).off("SIGTERM", rollBack);
  }
}

async function converge(declared: Declared, earlier?: Stored): Promise<Stored> {
  const { commands, record, warnings } = await onSwitch(declared, ({ applySwitch }, intent, signal) =>
    applySwitch(intent, { signal, record: earlier && parseRecord(earlier.record) }),
  );
  say(declared, commands.length > 0 ? "entered" : "the switch has every line already, so none was entered", commands);
  for (const warning of warnings) say(declared, warning);

  const stored: Stored = { ...declared, record, drift: [], verdicts: {} };
  try {
    const checks = await onSwitch(declared, ({ withSession, verifySwitch }, intent) =>
      withSession(intent, (session) => verifySwitch(session, intent, { waitSeconds: convergenceSeconds })),
    );
    const failures = checks.filter(({ status }) => status === "fail");
    if (failures.length > 0) {
      const lines = failures.map((each) => `${declared.name}: ${title(each)} fails. ${each.cause} ${each.fix}`);
      throw new Error(lines.join("\n"));
    }
    return { ...stored, verdicts: Object.fromEntries(checks.map((each) => [title(each), each.status])) };
  } catch (error) {
    // The switch has changed. With these three, Pulumi keeps the record for `destroy` and tries again on the next `up`.
    const message = `${(error as Error).message}\n${declared.name} is configured, but not verified.`;
    throw Object.assign(new Error(message), {
      id: declared.name,
      properties: JSON.parse(JSON.stringify(stored)),
      reasons: [message],
    });
  }
}

export const provider: Required<Omit<dynamic.ResourceProvider<Declared, Stored>, "configure">> = {
  async check(olds, news): Promise<dynamic.CheckResult<Declared>> {
    if (olds.name === undefined && isKnown(news))
      say(news, "croft will enter those of these lines that the switch lacks", news.lines);
    return { inputs: news };
  },

  async diff(_id, olds, news): Promise<dynamic.DiffResult> {
    if (!isKnown(news)) return { changes: true };
    const lines = describeChange(olds.lines, news.lines);
    if (lines.length > 0) say(news, "the switch differs from the intent", lines);
    // If the two addresses are one switch after all, restoring last would undo what was just applied.
    if (!sameDevice(olds, news)) return { changes: true, replaces: ["login"], deleteBeforeReplace: true };
    // A new password counts too: refresh and destroy log in with the one that is stored.
    return { changes: olds.drift.length > 0 || !sameIntent(olds, news) };
  },

  create: async (declared) => ({ id: declared.name, outs: await converge(declared) }),

  update: async (_id, olds, news) => ({ outs: await converge(news, olds) }),

  async read(id, stored): Promise<dynamic.ReadResult<Stored>> {
    if (stored === undefined) throw new Error('A switch cannot be imported. "croft init --from-switch" adopts one.');
    const { drift, lines } = await onSwitch(stored, async ({ driftSwitch, intentLines }, intent) => {
      const report = await driftSwitch(intent);
      // Other people's unsaved changes are for `croft drift` to report: no `up` would mend them.
      const unsaved = report.unsaved.filter(({ where }) => where !== "startup-config");
      return { drift: [...report.drift, ...unsaved], lines: linesAfter(intentLines(intent), report.drift) };
    });
    const found = drift.map(
      ({ where, expected, actual }) => `${where}: ${actual ?? "nothing"} in place of ${expected ?? "nothing"}`,
    );
    if (found.length > 0) say(stored, "drift", found);
    const { name, stack, login, intent } = stored;
    // The preview compares inputs. The SDK's types give them the shape of outputs.
    const inputs: Declared = { name, stack, login, intent, lines };
    return { id, props: { ...stored, drift, lines }, inputs: inputs as Stored };
  },

  async delete(_id, stored): Promise<void> {
    const { warnings } = await onSwitch(stored, ({ restoreSwitch }, intent, signal) =>
      restoreSwitch(intent, parseRecord(stored.record), { signal }),
    );
    for (const warning of warnings) say(stored, warning);
  },
};
