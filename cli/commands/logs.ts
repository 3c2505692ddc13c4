import { type Command, InvalidArgumentError } from "commander";
import { chooseStack } from "../../site/choose-stack.ts";
import type { LogLine } from "../../site/logs/line.ts";
import { SiteLogs } from "../../site/logs/site.ts";
import { addExamples, wholeNumber } from "../conventions.ts";
import { formatLogLine } from "../log-text.ts";
import { addStackOption } from "../stack-option.ts";

interface Options {
  readonly stack?: string;
  readonly follow?: boolean;
  readonly tail?: number | "all";
  readonly since?: string;
  readonly json?: boolean;
}

const usualTail = 100;

const lineCount = (text: string): number | "all" => (text === "all" ? text : wholeNumber(0, 1_000_000)(text));

/** Docker would read a time with no zone by the clock of whichever machine runs its client. */
function moment(text: string): string {
  if (/^(\d+[hms])+$/.test(text)) return text;
  if (/^\d{1,4}d$/.test(text)) return `${Number.parseInt(text, 10) * 24}h`;
  const time = /^\d{4}-\d\d-\d\d([T ]|$)/.test(text)
    ? new Date(text.length === 10 ? `${text}T00:00` : text)
    : undefined;
  if (time && !Number.isNaN(time.getTime())) return time.toISOString();
  throw new InvalidArgumentError('Give a duration such as 30m, 2h or 7d, or a time such as "2026-01-31 09:30".');
}

async function action(parts: string[], { stack, follow, since, json, ...options }: Options): Promise<void> {
  const tail = options.tail ?? (since === undefined ? usualTail : "all");
  const logs = await SiteLogs.open(stack ?? (await chooseStack()), { parts, tail, since });
  const history = await logs.history();
  const width = Math.max(...history.parts.map(({ length }) => length));
  const print = (line: LogLine): void => console.log(json ? JSON.stringify(line) : formatLogLine(line, width));
  history.lines.forEach(print);
  if (!follow) return;

  const ending = new AbortController();
  process.on("exit", () => ending.abort());
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit());
  await logs.follow(print, ending.signal).finally(() => ending.abort());
}

export function define(command: Command): void {
  addStackOption(command)
    .argument("[part...]", "Only these, such as dns or kafka")
    .option("-f, --follow", "Go on with new lines, through restarts and replacements")
    .option("-n, --tail <lines>", `How far back to go in each part, or "all" (default: ${usualTail})`, lineCount)
    .option("--since <when>", "Every line since a time, or in the last 30m, 2h or 7d", moment)
    .option("--json", "Print a JSON object for each line")
    .action(action);
  addExamples(command, "croft logs", "croft logs dns tor --follow", "croft logs relay --since 2h --json");
}
