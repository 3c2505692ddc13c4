// `croft parse mroute` has to start about as fast as Node does, so this file and what it imports use no library.
import { type Exchange, splitTranscript, typedArguments } from "../text/transcript.ts";
import { type Route, RouteReader } from "./mroute-entry.ts";

export type { OutgoingInterface, Route } from "./mroute-entry.ts";

export interface MrouteTable {
  /** False when the switch says that multicast forwarding is off. */
  readonly enabled: boolean;
  /** Each line that was not understood. */
  readonly unparsed: string[];
  readonly routes: Route[];
}

export interface MrouteOptions {
  /** Accept text that was put wholly in upper or lower case, for a caller that does not tell flag `S` from `s`. */
  readonly anyCase?: boolean;
}

const heading = /^IP Multicast Routing Table$/i;
const disabled = /^IP Multicast Forwarding is not enabled\.?$/i;
const noSuchGroup = /^Group [\d.]+ not found\.?$/i;
const legendLine = /^(?:Flags: |Outgoing interface flags: |Timers: |\S{1,2} - )/i;
const legendEnd = /^Interface state: .*State\/Mode$/i;
const routeStart = /^\((?:\*|[\d.]+), ?[\d./]+\), (?!uptime)/i;
const routePiece = /^(?:Incoming interface|Outgoing interface list)|^\S+, .*\b(?:Forward|Prune)\//i;
const saveAgain = 'Run "terminal length 0", then "show ip mroute", and save it all, down to the next prompt.';

/** Reads `show ip mroute`, bare or within a saved session. Throws if it is cut off, or is some other output. */
export function parseMroute(text: string, { anyCase = false }: MrouteOptions = {}): MrouteTable {
  const exchange = chooseExchange(splitTranscript(text));
  if (exchange.stoppedAtPager) throw new Error(`The output is cut off at a --More-- prompt. ${saveAgain}`);
  // A word processor or a blog turns hyphens into dashes.
  const lines = exchange.output
    .replace(/[\u2010-\u2015]/g, "-")
    .split("\n")
    .map(squeeze);
  const unparsed: string[] = [];
  const top = lines.findLastIndex((line) => heading.test(line));
  const start = top < 0 ? startOfExcerpt(lines, exchange) : endOfLegend(lines, top, unparsed);
  const enabled = !disabled.test(lines.slice(0, top < 0 ? start : top).findLast(Boolean) ?? "");
  const routes = readRoutes(lines, start, exchange, unparsed);

  // A session that shows its first prompt and not its last may have stopped anywhere.
  const unfinished = routes.length === 0 && exchange.command !== "" && !exchange.closed;
  if (unfinished && enabled && !lines.some((line) => noSuchGroup.test(line))) {
    throw new Error(`The output has neither a route nor a closing prompt, so it looks cut off. ${saveAgain}`);
  }
  if (!anyCase && routes.length > 0) refuseFoldedCase(lines.slice(start, start + 20).join(""));
  return { enabled, unparsed, routes };
}

function squeeze(line: string): string {
  return line.trim().replace(/\s{2,}|\t/g, " ");
}

/** The latest table in the session, since an earlier one may show a flow that has since broken. */
function chooseExchange(exchanges: readonly Exchange[]): Exchange {
  const runs = exchanges.filter(({ command }) => typedArguments(command, "show ip mroute"));
  const hosts = [...new Set(runs.map(({ host }) => host))];
  if (hosts.length > 1) throw new Error(`The tables of ${hosts.join(" and ")} are in one file. Save each by itself.`);
  const whole = runs.findLast(({ command }) => !isPartial(command));
  const holdsTable = ({ command, output }: Exchange): boolean =>
    !isPartial(command) && /IP Multicast (?:Routing|Forwarding)|Incoming interface/i.test(output);
  const chosen = whole ?? exchanges.findLast(holdsTable) ?? runs.at(-1) ?? exchanges[0];
  if (!chosen) throw new Error(`There is no output to read. ${saveAgain}`);
  if (isPartial(chosen.command)) throw new Error(`"${chosen.command}" leaves out part of each route. ${saveAgain}`);
  return chosen;
}

/** `| include`, `| exclude`, `count`, `summary` and `active` print no whole routes, and `?` prints help. */
function isPartial(command: string): boolean {
  const words = typedArguments(command, "show ip mroute")?.join(" ") ?? "";
  const filtered = /\| [iec]/i.test(words);
  return filtered || /(?<!vrf )\b(?:co(?:u|un|unt)?|sum\w*|act\w*)\b|\?$/i.test(words);
}

function endOfLegend(lines: readonly string[], top: number, unparsed: string[]): number {
  for (let at = top + 1; at < lines.length; at++) {
    const line = lines[at] ?? "";
    if (legendEnd.test(line)) return at + 1;
    if (routeStart.test(line)) return at;
    if (line !== "" && !legendLine.test(line)) unparsed.push(line);
  }
  throw new Error(`The output is cut off in the legend, before any route. ${saveAgain}`);
}

/** Without the heading, the table begins at its first route, and what stands above is a title. */
function startOfExcerpt(lines: readonly string[], exchange: Exchange): number {
  const first = lines.findIndex((line) => routeStart.test(line));
  const stray = lines.findIndex((line) => routePiece.test(line));
  if (first >= 0 && stray >= 0 && stray < first) {
    throw new Error(
      `The top of the output is cut off: line ${exchange.line + stray} belongs to no route. ${saveAgain}`,
    );
  }
  if (first >= 0) return first;
  const last = lines.findLast(Boolean) ?? "";
  if (disabled.test(last) || noSuchGroup.test(last)) return lines.length;
  const refusal = lines.find((line) => /^% ?[a-z]/i.test(line));
  if (refusal)
    throw new Error(`The switch refused the command: ${quote(refusal)}. Check its licence and your privilege.`);
  const found = last === "" ? "it is empty" : `it begins ${quote(lines.find(Boolean) ?? "")}`;
  throw new Error(`This is not the output of "show ip mroute" on IOS, or it is cut off: ${found}. ${saveAgain}`);
}

function readRoutes(lines: readonly string[], start: number, exchange: Exchange, unparsed: string[]): Route[] {
  const routes: Route[] = [];
  const last = lines.findLastIndex(Boolean);
  let reader: RouteReader | undefined;
  let opened = 0;
  const finish = (): void => {
    const missing = reader?.missing();
    if (missing) {
      throw new Error(`The route on line ${exchange.line + opened} is cut off: it has no ${missing}. ${saveAgain}`);
    }
    if (reader) routes.push(reader.route);
    reader = undefined;
  };
  for (let at = start; at <= last; at++) {
    const line = lines[at] ?? "";
    if (line === "" || noSuchGroup.test(line)) continue;
    const result = reader?.read(line) ?? "foreign";
    if (result === "read") continue;
    if (result === "foreign") {
      // Even under a damaged first line, what follows must not be taken for the route above.
      finish();
      reader = RouteReader.open(line);
      opened = at;
      if (reader) continue;
    }
    if (at === last && !exchange.closed && looksSevered(line, exchange.output.trimEnd())) {
      throw new Error(`The output is cut off in line ${exchange.line + at}: ${quote(line)}. ${saveAgain}`);
    }
    unparsed.push(line);
  }
  finish();
  if (routes.length === 0 && unparsed.some((line) => line.startsWith("("))) {
    throw new Error(`No route could be read, beginning with ${quote(unparsed[0] ?? "")}. ${saveAgain}`);
  }
  return routes;
}

/** Tells the stump of a route's line from a remark under the table. */
function looksSevered(line: string, output: string): boolean {
  return /^\(|^\S+\d,/.test(line) || /\s/.test(output.charAt(output.lastIndexOf("\n") + 1));
}

function refuseFoldedCase(table: string): void {
  if (/[a-z]/.test(table) && /[A-Z]/.test(table)) return;
  throw new Error(
    "The text is all in one letter case, which loses the flags (S is sparse, s is SSM). Save it as the switch printed it.",
  );
}

function quote(line: string): string {
  return JSON.stringify(line.length > 60 ? `${line.slice(0, 60)}…` : line);
}
