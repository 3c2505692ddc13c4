import type { Command } from "commander";
import { parseFile } from "../../files/text.ts";
import { parseMroute } from "../../network/verify/mroute.ts";
import { addExamples, printJson } from "../conventions.ts";

export function define(command: Command): void {
  command
    .argument("<file>", "The saved output, or - for standard input")
    .option("--json", "Changes nothing: the output is always JSON")
    .action((file: string) => printJson(parseFile(file, parseMroute)));
  addExamples(command, "croft parse mroute mroute.txt", "ssh admin@core show ip mroute | croft parse mroute -");
}
