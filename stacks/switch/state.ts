import { isDeepStrictEqual } from "node:util";
import { type Connection, connectionSchema } from "../../network/intent/connection.ts";
import { type SwitchIntent, switchSchema } from "../../network/intent/schema.ts";
import type { Drift } from "../../network/plan/drift.ts";
import type { Status } from "../../network/verify/check.ts";

/** A switch's inputs in Pulumi's state. The running configuration is never there: it holds secrets. */
export interface Declared {
  /** Its key in the stack file, and the stack, for messages. */
  readonly name: string;
  readonly stack: string;
  /** Encrypted as a whole, so that no key of it can be left out by mistake. */
  readonly login: Connection;
  readonly intent: Omit<SwitchIntent, keyof Connection>;
  /** The IOS lines that the intent stands for. A refresh takes out those that the switch has lost. */
  readonly lines: readonly string[];
}

export interface Stored extends Declared {
  /** A `ChangeRecord`, which carries its own format version. */
  readonly record: unknown;
  /** What the last refresh found. */
  readonly drift: readonly Partial<Drift>[];
  /** By flow, as in `announce 192.168.1.3 → Vlan2`. */
  readonly verdicts: Readonly<Record<string, Status>>;
}

export function splitIntent(whole: SwitchIntent): Pick<Declared, "login" | "intent"> {
  const rest = Object.entries(whole).filter(([key]) => !(key in connectionSchema.shape));
  return { login: connectionSchema.parse(whole), intent: Object.fromEntries(rest) as Declared["intent"] };
}

/** Parsed again, so that a key which is newer than the state gets its default. */
export function wholeIntent({ login, intent }: Declared): SwitchIntent {
  return switchSchema.parse({ ...login, ...intent });
}

/** In a preview, Pulumi passes a marker text for a value that it does not know yet. */
export function isKnown({ login, intent }: Declared): boolean {
  return typeof login === "object" && typeof intent === "object";
}

export function sameIntent(one: Declared, other: Declared): boolean {
  return isDeepStrictEqual(wholeIntent(one), wholeIntent(other));
}

/** The record of one switch must never be played back on another. A pinned key shows that a switch has only moved. */
export function sameDevice({ login: one }: Declared, { login: other }: Declared): boolean {
  return (
    (one.host === other.host && one.port === other.port) || (one.hostKey !== undefined && one.hostKey === other.hostKey)
  );
}

/** Each line with the stanza that it stands in, as drift names places. */
function placed(lines: readonly string[]): { where: string; line: string }[] {
  let heading = "global";
  return lines.map((line) => {
    if (line.startsWith(" ")) return { where: heading, line };
    heading = line;
    return { where: "global", line };
  });
}

/** The lines as the switch has them, given how it has drifted. */
export function linesAfter(lines: readonly string[], drift: readonly Drift[]): string[] {
  // The two spellings of multicast routing are one line.
  const plain = (line: string | null): string | undefined => line?.trim().replace(/ distributed$/, "");
  return placed(lines).flatMap(({ where, line }) => {
    const found = drift.find((each) => each.where === where && plain(each.expected) === plain(line));
    if (found === undefined) return line;
    return found.actual === null ? [] : line.replace(line.trim(), () => `${found.actual}`);
  });
}

/** `+` and `-` lines under their stanzas, for a preview. */
export function describeChange(before: readonly string[], after: readonly string[]): string[] {
  const only = (
    sign: string,
    these: readonly string[],
    those: readonly string[],
  ): { where: string; text: string }[] => {
    const others = new Set(placed(those).map(({ where, line }) => where + line));
    return placed(these)
      .filter(({ where, line }) => !others.has(where + line) && !line.startsWith("interface "))
      .map(({ where, line }) => ({ where, text: `${sign} ${line}` }));
  };
  const stanzas = Map.groupBy([...only("-", before, after), ...only("+", after, before)], ({ where }) => where);
  return [...stanzas].flatMap(([where, lines]) => [
    ...(where === "global" ? [] : [`  ${where}`]),
    ...lines.map(({ text }) => text),
  ]);
}
