import { type Command, InvalidArgumentError } from "commander";
import { longestPauseSeconds } from "../../services/dns/control/protocol.ts";
import { commandConverter } from "../../site/dns.ts";
import { addExamples, printJson } from "../conventions.ts";
import { addConverterOptions, clockTime, type DnsOptions } from "../dns-text.ts";

function durationArgument(text: string): number {
  const parts = /^(?:(\d+)h)?(?:(\d+)m(?:in)?)?(?:(\d+)s)?$/.exec(text === "0" ? "0s" : text || "none");
  const seconds = parts && Number(parts[1] ?? 0) * 3600 + Number(parts[2] ?? 0) * 60 + Number(parts[3] ?? 0);
  if (seconds !== null && seconds <= longestPauseSeconds) return seconds;
  throw new InvalidArgumentError(
    "Give a time of at most 24h with its unit, such as 30s, 5m or 1h30m; or 0 to end a pause.",
  );
}

export function define(command: Command): void {
  addConverterOptions(command)
    .argument("<time>", "For how long, such as 30s, 5m or 1h; 0 ends a pause", durationArgument)
    .action(async (seconds: number, options: DnsOptions) => {
      const reply = await commandConverter(options, { command: "pause", seconds });
      if (options.json) printJson(reply);
      else
        console.log(
          reply.pausedUntil ? `Blocking is paused until ${clockTime(reply.pausedUntil)}.` : "Blocking is on.",
        );
    });
  addExamples(command, "croft dns pause 5m", "croft dns pause 0");
}
