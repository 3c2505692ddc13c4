import { parseInterfaceRange } from "../ios/interface-name.ts";
import { parseNumberList } from "../ios/number-list.ts";
import { type Outline, readOutline, splitLines } from "../ios/outline.ts";
import { complete } from "../tree/abbreviations.ts";
import { modeBelow, type Reader } from "../tree/reader.ts";
import type { Mode } from "../tree/rule.ts";

/** What reading a person's lines needs from outside. */
export interface Typing {
  readonly reader: Reader;
  /** Whether the switch shows this very line, in which case none of its words is an abbreviation. */
  isShown(text: string): boolean;
  /** Puts in the value of each secret. */
  withSecrets(text: string): string;
  /** `what` follows the line, in a sentence. */
  refuse(line: string, what: string, fix: string): void;
}

const mostLines = 1_000_000;
const header =
  /^\s*(?:$|!|Building configuration|Current configuration ?:|Using \d+ out of|Load for five|Time source|\S+# ?(?:sh|wr|more))/;
const trailer = /^\s*(?:$|!|\S+[#>]\s*$)/;
const leavesMode = /^(?:!|exit?)$/i;

const execCommands = (
  "reload erase write copy delete format configure show clear debug undebug ping traceroute telnet ssh terminal " +
  "request install squeeze rename more dir logout quit disable"
).split(" ");
/** In any mode, these run a command or leave configuration mode. */
const escapes = /^(?:no )?(?:(?:do|do-\S*|end|reload|erase)(?: |$)|en$)/i;
const actions = /^(?:enable$|crypto key z|default int|ip access-list res|archive \S)/i;

/** Whether a line, sent in configuration mode, would do something other than change a setting. */
function isCommand(text: string, mode: Mode): boolean {
  if (escapes.test(text)) return true;
  if (mode !== "global") return false;
  const word = /^\S*/.exec(text)?.[0].toLowerCase() ?? "";
  return actions.test(text) || execCommands.some((command) => command.startsWith(word));
}

/** Reads lines as a person types or pastes them, and gives them as a switch would show them. */
export function readTyped(text: string, typing: Typing): Outline[] {
  const lines = splitLines(text, mostLines + 1);
  if (lines.length > mostLines) throw new Error(`The configuration has more than ${mostLines} lines.`);
  const start = lines.findIndex((line) => !header.test(line));
  const { outline, rest, unclosed } = readOutline(start < 0 ? [] : lines.slice(start));
  if (unclosed !== undefined) typing.refuse(unclosed, "is never closed", "End it with its delimiter.");
  if (rest?.some((line) => !trailer.test(line))) {
    typing.refuse("end", "leaves configuration mode, and more lines follow it", "Remove it.");
  }
  const last = outline.at(-1)?.below;
  if (last?.at(-1)?.text === "end") last.pop();
  return checked(nested(outline, typing), "global", typing);
}

/** Takes unindented lines into the stanza above them, where IOS would. */
function nested(outline: readonly Outline[], typing: Typing): Outline[] {
  const flat = outline.every(({ below }) => below.length === 0);
  const stanzas: Outline[] = [];
  let open: { stanza: Outline; mode: Mode | "acl" } | undefined;
  for (const line of outline) {
    if (leavesMode.test(line.text)) {
      open = undefined;
      continue;
    }
    const global = complete("global", line.text);
    if (open !== undefined && line.below.length === 0) {
      const entry = open.mode === "acl" && /^(?:no )?(?:\d|per|den|rem|seq)/i.test(line.text);
      const inside = open.mode === "acl" ? (entry ? Number.POSITIVE_INFINITY : 0) : complete(open.mode, line.text).fit;
      if (inside > global.fit || (flat && inside > 0 && inside === global.fit)) {
        open.stanza.below.push(line);
        continue;
      }
      if (flat && global.fit === 0 && !isCommand(line.text, "global") && !typing.isShown(line.text)) {
        const fix = 'Indent it if it does, or put a line with "!" above it.';
        typing.refuse(line.text, `may or may not belong under "${open.stanza.text}"`, fix);
      }
    }
    stanzas.push(line);
    const [{ rule, value } = {}] = typing.reader.lines("global", global.text);
    const mode = rule?.kind === "acl" ? "acl" : rule?.opens;
    open = mode === undefined || !value ? undefined : { stanza: line, mode };
  }
  return stanzas;
}

function checked(outline: readonly Outline[], mode: Mode, typing: Typing, inList = false): Outline[] {
  return outline.flatMap((line) => {
    if (leavesMode.test(line.text)) return [];
    const typed = typing.isShown(line.text) ? line.text : complete(mode, line.text).text;
    const text = typing.withSecrets(typed);
    const fault = faultIn(line.text, text, mode, inList);
    if (fault !== undefined) {
      typing.refuse(line.text, ...fault);
      return [];
    }
    const [heading] = line.below.length === 0 ? [] : typing.reader.lines(mode, text);
    if (heading === undefined) return { text, below: [] };
    if (heading.rule.unasked) return { text, below: line.below };
    return { text, below: checked(line.below, modeBelow(heading, mode), typing, heading.rule.kind === "acl") };
  });
}

function faultIn(typed: string, text: string, mode: Mode, inList: boolean): [what: string, fix: string] | undefined {
  if (/[^\P{Cc}\n\t]/u.test(text)) return ["has a control character in it", "Remove that."];
  if (escapes.test(typed) || isCommand(text, mode)) {
    return ["is a command, not a line of configuration", "Remove it."];
  }
  if (inList ? text.startsWith("no ") : /^no access-list \d+ /.test(text)) {
    return ["removes one entry, but an ACL is owned whole", "List the entries that the ACL should have."];
  }
  const [, list] = /^switchport trunk allowed vlan (?!all$|none$)(?:add |remove |except )?(.*)/.exec(text) ?? [];
  const [, range] = /^(?:no )?interface range (.*)/.exec(text) ?? [];
  if ((list !== undefined && !parseNumberList(list)) || (range !== undefined && !parseInterfaceRange(range))) {
    return ["has a list that croft cannot read", "Write it as in 2,6,10-20 or Gi1/0/1-8."];
  }
  return undefined;
}
