// What the `croft dns` commands share: how they find the converter, read a name, and put its replies into words.
import { type Command, InvalidArgumentError, Option } from "commander";
import type { Explanation, ListStatus, RuleReport } from "../services/dns/control/protocol.ts";
import { plainName } from "../services/dns/names.ts";
import type { ConverterPlace } from "../site/dns.ts";

export type DnsOptions = ConverterPlace & { readonly json?: boolean };

export function addConverterOptions(command: Command): Command {
  return command
    .option("-s, --stack <name>", "The Pulumi stack (default: the project's only one, or the selected one)")
    .addOption(
      new Option("--data-dir <folder>", "The dataDir of a converter that runs outside a stack").conflicts("stack"),
    )
    .option("--json", "Print one JSON document");
}

/** People paste the address of the page that is broken, so a URL stands for its host. */
export function nameArgument(text: string): string {
  const name = plainName(text.includes("://") ? (URL.parse(text)?.hostname ?? "") : text);
  if (name === undefined) throw new InvalidArgumentError("Give a name such as ads.example.com.");
  return name;
}

export const clockTime = (time: string): string => new Date(time).toTimeString().slice(0, 8);

function ruleLines({ list, line, rule, target }: RuleReport): string[] {
  return [
    ...(target === null ? [] : [`  Alias of: ${target}`]),
    `  List:     ${list}${line === null ? "" : `, line ${line}`}`,
    `  Rule:     ${rule}`,
  ];
}

function answerLines({ name, type, result, answer, problem }: Explanation): string[] {
  if (answer === null) return [`${name} (${type}) is not blocked, but gets no answer: ${problem}.`];
  const { source, code, ageSeconds, records, extendedErrors } = answer;
  const kept = result === "stale" ? ", from the cache and out of date" : `, from the cache (${ageSeconds} s old)`;
  const who = source === null ? "The converter itself answers" : `${source} answered`;
  const zeros = source !== null && records.some(({ data }) => data === "0.0.0.0" || data === "::");
  return [
    `${name} (${type}) is not blocked. ${who} ${code}${result === "hit" || result === "stale" ? kept : ""}.`,
    ...records.map((record) => `  ${record.name} ${record.ttl} ${record.type} ${record.data}`),
    ...(records.length === 0 && code === "NOERROR" ? [`  It has no ${type} record.`] : []),
    ...extendedErrors.map((error) => `  Extended error ${error.code} ${error.text}`.trimEnd()),
    ...(zeros ? [`That address leads nowhere: ${source} blocks this name itself.`] : []),
  ];
}

function verdictLines(explanation: Explanation): string[] {
  const { name, type, group, result, rule, pausedUntil } = explanation;
  if (result === "blocked" && rule) {
    const key = group === null ? "block.allow" : `groups.${group}.block.allow`;
    const verdict = `${name} (${type}) is blocked${group === null ? "" : ` for the group ${group}`}.`;
    return [verdict, ...ruleLines(rule), `To let it through, add ${name} to ${key}.`];
  }
  if (rule === null) return answerLines(explanation);
  const paused = `Blocking is paused until ${clockTime(pausedUntil ?? "")}. After that, this rule blocks it:`;
  return [...answerLines(explanation), rule.blocks ? paused : "This rule lets it through:", ...ruleLines(rule)];
}

export function explanationText(explanation: Explanation): string {
  const groups = explanation.blockedFor.flatMap(({ group, rule }) => [
    `It is blocked for the group ${group}.`,
    ...ruleLines(rule),
  ]);
  return [...verdictLines(explanation), ...groups].join("\n");
}

export function listText({ name, rules, problem }: ListStatus): string {
  if (problem === null) return `${name}: ${rules} rules`;
  return `${name}: ${problem}. ${rules > 0 ? `Its last good copy, of ${rules} rules, stays in force` : "It blocks nothing"}.`;
}
