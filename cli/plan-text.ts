import { styleText } from "node:util";
import { printable } from "./table.ts";

interface Shown {
  readonly commands: readonly string[];
  readonly rollback: readonly string[];
  readonly warnings: readonly string[];
  readonly saves?: boolean;
}

export const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${printable(line)}`);

export const warningLines = (warnings: readonly string[]): string[] =>
  warnings.map((warning) => `${styleText("yellow", "Warning:")} ${printable(warning)}`);

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

export function formatPlan(name: string, { commands, rollback, warnings, saves }: Shown): string {
  const title = styleText("bold", name);
  const lines =
    commands.length === 0
      ? [`${title}: nothing to change${saves ? ", but croft's lines are not saved yet" : ""}.`]
      : [`${title}: ${counted(commands.length, "command")}`, ...indented(commands), "Rollback:", ...indented(rollback)];
  return [...lines, ...warningLines(warnings)].join("\n");
}
