import type { Command } from "commander";
import { commandConverter } from "../../site/dns.ts";
import { addExamples, printJson } from "../conventions.ts";
import { addConverterOptions, type DnsOptions, nameArgument } from "../dns-text.ts";

export function define(command: Command): void {
  addConverterOptions(command)
    .argument("[name]", "Only this name and those below it", nameArgument)
    .action(async (name: string | undefined, options: DnsOptions) => {
      const reply = await commandConverter(options, { command: "flush", name });
      const what = `${reply.flushed} ${reply.flushed === 1 ? "answer" : "answers"}`;
      if (options.json) printJson(reply);
      else console.log(`Flushed ${what}${name === undefined ? "" : ` for ${name} and the names below it`}.`);
    });
  addExamples(command, "croft dns flush", "croft dns flush example.com");
}
