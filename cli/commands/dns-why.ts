import { type Command, InvalidArgumentError } from "commander";
import { typeNumber } from "../../services/dns/wire/type-names.ts";
import { commandConverter } from "../../site/dns.ts";
import { addExamples, printJson } from "../conventions.ts";
import { addConverterOptions, type DnsOptions, explanationText, nameArgument } from "../dns-text.ts";

function typeOption(text: string): number {
  try {
    return typeNumber(text);
  } catch {
    throw new InvalidArgumentError("Give a record type such as A, AAAA or HTTPS.");
  }
}

export function define(command: Command): void {
  addConverterOptions(command)
    .argument("<name>", "The name, or the URL of a page", nameArgument)
    .option("--type <type>", "The type of record (default: A)", typeOption)
    .option("--client <address>", "Answer as for this client, with the rules of its group")
    .action(async (name: string, { type = 1, client, ...options }: DnsOptions & { type?: number; client?: string }) => {
      const explanation = await commandConverter(options, { command: "why", name, type, client });
      if (options.json) printJson(explanation);
      else console.log(explanationText(explanation));
    });
  addExamples(command, "croft dns why ads.example.com", "croft dns why games.example --client 192.168.6.20");
}
