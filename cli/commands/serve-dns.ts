import type { Command } from "commander";
import { dnsService } from "../../services/dns/service.ts";
import { addExamples } from "../conventions.ts";
import { defineService } from "../serve.ts";

export function define(command: Command): void {
  defineService(command, dnsService);
  command.addHelpText("after", "\nSIGHUP moves the queries to new circuits.");
  addExamples(
    command,
    "croft serve dns --listen 127.0.0.1:5353 --upstream quad9",
    "croft serve dns --listen 192.168.1.2:53 --upstream quad9,cloudflare --socks 127.0.0.1:9050",
  );
}
