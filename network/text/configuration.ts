import { type Exchange, splitTranscript, typedArguments } from "./transcript.ts";

const saveAgain = 'Run "terminal length 0", then "show running-config", and save it all.';

/** The most wanted comes first. */
const runningPrinters = ["show running-config", "write terminal", "more system:running-config"];

/** Any other argument, such as `interface` or `|`, narrows the output. */
function printsAll({ command }: Exchange, printer: string): boolean {
  return typedArguments(command, printer)?.every((word) => /^(?:all|brief|full)$/i.test(word)) ?? false;
}

/** A prompt's name also changes when the log itself renames the switch. Configuration mode shows 20 characters of it. */
function refuseSeveralSwitches(listings: readonly Exchange[], all: readonly Exchange[]): void {
  const short = (name: string): string => name.slice(0, 20);
  const typedNames = all.flatMap(({ command }) => typedArguments(command, "hostname")?.map(short) ?? []);
  const [first = "", ...later] = listings.map(({ host }) => host);
  const differs = (host: string): boolean => host !== first && host !== short(first) && short(host) !== first;
  const other = later.find((host) => differs(host) && !typedNames.includes(short(host)));
  if (other === undefined) return;
  throw new Error(`This log has the configurations of two switches, ${first} and ${other}. Save each in its own file.`);
}

/** The latest whole configuration in a saved session, or the text itself where no command precedes it. */
export function wholeConfiguration(text: string, { orStartup = true } = {}): string {
  const printers = orStartup ? [...runningPrinters, "show startup-config"] : runningPrinters;
  const exchanges = splitTranscript(text);
  const whole = exchanges.filter((each) => printers.some((printer) => printsAll(each, printer)));
  refuseSeveralSwitches(whole, exchanges);
  const printed = printers.map((printer) => exchanges.findLast((each) => printsAll(each, printer))).find(Boolean);
  const partial = exchanges.find(({ command }) => printers.some((printer) => typedArguments(command, printer)));
  if (!printed && partial) throw new Error(`"${partial.command}" shows only part of the configuration. ${saveAgain}`);
  const chosen = printed ?? exchanges.find(({ command }) => command === "");
  if (!chosen) throw new Error(`There is no configuration to read. This is not an IOS configuration. ${saveAgain}`);
  if (/^[ \t]*end[ \t]*$/im.test(chosen.output)) return chosen.output;
  if (chosen.stoppedAtPager) throw new Error(`The configuration is cut off at a --More-- prompt. ${saveAgain}`);
  if (printed && /Invalid input|authorization failed/.test(printed.output))
    throw new Error(`"${printed.command}" has no "end": it was refused. Run it after "enable", at privilege 15.`);
  if (printed)
    throw new Error(`The output of "${printed.command}" has no "end": it is cut off or refused. ${saveAgain}`);
  return chosen.output;
}
