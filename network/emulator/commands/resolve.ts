// Which of the open configuration modes a line belongs to, and what it does there.
import type { Stanza } from "../config/stanza.ts";
import { type Action, type Context, type Level, targetStanzas } from "./context.ts";
import type { Failure, Input } from "./grammar.ts";
import { modeGrammar, takesAnyLine } from "./modes.ts";
import { keepAsGiven } from "./settings.ts";

export interface Resolved {
  readonly outcome: "match";
  /** The modes that stay open. */
  readonly levels: readonly Level[];
  readonly action: Action;
  readonly input: Input;
}

const unknownMode = "config-sub";

/** VLANs, terminal lines and access lists are not printed under the heading that was typed. */
const isOneStanza = (levels: readonly Level[]): boolean =>
  !/^config-(vlan|line|\w+-nacl)$/.test(levels.at(-1)?.mode ?? "");

/** The words that name a command: `ip` alone says too little. */
const stem = (text: string): string => /^(?:ip(?:v6)? )?\S+/.exec(text)?.[0] ?? text;

const withoutNo = (line: string): string => line.trim().replace(/^(no|default) +/, "");

function asGiven(levels: readonly Level[], line: string): Resolved {
  const text = withoutNo(line);
  const input = { words: [text], values: [text], negated: text !== line.trim(), restoresDefault: false };
  const action: Action = (context) => {
    for (const stanza of targetStanzas(context))
      keepAsGiven(stanza, { line: text, negated: input.negated }, context.device);
  };
  return { outcome: "match", levels, action, input };
}

/** Whether the loaded configuration shows that the switch has this command here. */
function hasLike(stanza: Stanza, line: string, failure: Failure): boolean {
  const text = withoutNo(line);
  const unknownStem = failure.outcome === "invalid" && failure.column <= line.indexOf(text) + stem(text).length;
  return (
    [text, `no ${text}`].some((form) => stanza.everHeld(form)?.text === form) ||
    (unknownStem && [stem(text), `no ${stem(text)}`].some((form) => stanza.everHeld(form)))
  );
}

/** A mode hands what it does not know to the modes around it, and is left if one of them takes it. */
export function resolve({ device, levels }: Context, line: string): Resolved | Failure {
  const tries = levels.map((level, depth) => ({
    open: levels.slice(0, depth + 1),
    parse: modeGrammar(level.mode).parse(line),
  }));
  tries.reverse();
  const { mode, indent } = levels.at(-1) ?? { mode: "config" };
  const matches = tries.flatMap(({ open, parse }) => (parse.outcome === "match" ? { ...parse, levels: open } : []));
  // `ip route …` under an interface is the global command, and not a short form of `ip route-cache`.
  const [best] = matches.toSorted((one, other) => other.fit - one.fit);
  const underUnknownHeading = indent !== undefined && line.search(/\S/) > indent;
  if (best && (!underUnknownHeading || best.levels.length === levels.length)) return best;
  if (underUnknownHeading) return asGiven(levels, line);

  const failures = tries.flatMap(({ open, parse }) => (parse.outcome === "match" ? [] : { open, failure: parse }));
  const learnt = failures.find(
    ({ open, failure }) =>
      isOneStanza(open) && targetStanzas({ device, levels: open }).some((stanza) => hasLike(stanza, line, failure)),
  );
  if (learnt) return asGiven(learnt.open, line);
  const reach = (failure: Failure): number => (failure.outcome === "invalid" ? failure.column : line.length);
  const [own = { outcome: "incomplete" }, ...outer] = failures.map(({ failure }) => failure);
  const firstWordEnd = line.indexOf(withoutNo(line)) + withoutNo(line).search(/ |$/);
  if (takesAnyLine(mode) && reach(own) < firstWordEnd) return asGiven(levels, line);
  return outer.reduce((furthest, failure) => (reach(failure) > reach(furthest) ? failure : furthest), own);
}

/**
 * The mode under a line that opened none that the emulator knows. The line is a heading if it has lines under it
 * already, or if the next one is typed further in.
 */
export function unknownLevel(context: Context, previous: string, line: string): Level | undefined {
  const heading = previous.trim();
  const indent = previous.search(/\S/);
  if (!isOneStanza(context.levels)) return undefined;
  const stanza = targetStanzas(context)[0]?.exactly(heading);
  const opens = stanza && (stanza.children.length > 0 || line.search(/\S/) > indent);
  return opens ? { mode: unknownMode, targets: [heading], indent } : undefined;
}
