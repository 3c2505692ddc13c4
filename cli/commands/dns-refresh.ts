import type { Command } from "commander";
import { commandConverter } from "../../site/dns.ts";
import { addExamples, exitStatus, printJson } from "../conventions.ts";
import { addConverterOptions, type DnsOptions, listText } from "../dns-text.ts";

export function define(command: Command): void {
  addConverterOptions(command)
    .option("--force", "Take a list even if it has lost most of its rules")
    .action(async ({ force = false, ...options }: DnsOptions & { force?: boolean }) => {
      const reply = await commandConverter(options, { command: "refresh", force });
      if (options.json) printJson(reply);
      else console.log(reply.lists.map(listText).join("\n") || "There are no lists.");
      if (reply.lists.some(({ problem }) => problem !== null)) process.exitCode = exitStatus.error;
    });
  addExamples(command, "croft dns refresh");
}
