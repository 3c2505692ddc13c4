import type { Command } from "commander";
import { readMroute } from "../../network/verify/saved.ts";
import { addExamples, printJson } from "../conventions.ts";

export function define(command: Command): void {
  command
    .argument("<file>", "The saved output, or - for standard input")
    .option("--json", "Changes nothing: the output is always JSON")
    .action((file: string) => printJson(readMroute(file)));
  addExamples(command, "croft parse mroute mroute.txt", "ssh admin@core show ip mroute | croft parse mroute -");
}
