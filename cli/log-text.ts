import { styleText } from "node:util";
import type { LogLine } from "../site/logs/line.ts";
import { printable } from "./table.ts";

const colours = new Map<string | null, "red" | "yellow">([
  ["warn", "yellow"],
  ["error", "red"],
  ["fatal", "red"],
]);

/** Swedish writes a time as ISO 8601 does, with a space in place of the T. */
const localTime = new Intl.DateTimeFormat("sv", { dateStyle: "short", timeStyle: "medium" });

function field([key, value]: [string, unknown]): string {
  return `${key}=${typeof value === "string" && /^[^\s"=]+$/.test(value) ? value : JSON.stringify(value)}`;
}

export function formatLogLine({ time, part, level, message, fields }: LogLine, partWidth: number): string {
  const colour = colours.get(level);
  const word = printable(level ?? "").padEnd(5);
  const text = printable([message, ...Object.entries(fields).map(field)].filter(Boolean).join(" "));
  const when = styleText("dim", localTime.format(new Date(time)));
  return `${when}  ${part.padEnd(partWidth)}  ${colour ? styleText(colour, word) : word}  ${text}`.trimEnd();
}
