import { isDeepStrictEqual } from "node:util";
import { type Connection, connectionSchema } from "../../network/intent/connection.ts";
import { type SwitchIntent, switchSchema } from "../../network/intent/schema.ts";
import type { Drift } from "../../network/plan/obstacles.ts";
import type { Status } from "../../network/verify/check.ts";

type Text = Pick<SwitchIntent, "config" | "configFileText" | "secrets">;

/** A switch's inputs in Pulumi's state. The running configuration is never there: it holds secrets. */
export interface Declared {
  /** Its key in the stack file, and the stack, for messages. */
  readonly name: string;
  readonly stack: string;
  /** Encrypted as a whole, so that no key of it can be left out by mistake. */
  readonly login: Connection;
  /** Encrypted too, since any line of IOS may hold a secret. The first release stored none. */
  readonly text?: Text;
  readonly intent: Omit<SwitchIntent, keyof Connection | keyof Text>;
  /** The IOS lines that `vlans`, `ports` and `upnp` stand for. They are for people, and nothing is planned from them. */
  readonly lines: readonly string[];
}

export interface Stored extends Declared {
  /** A `ChangeRecord`, which carries its own format version. Encrypted. */
  readonly record: unknown;
  /** What the last refresh found. */
  readonly drift: readonly Partial<Drift>[];
  /** By flow, as in `announce 192.168.1.3 → Vlan2`. */
  readonly verdicts: Readonly<Record<string, Status>>;
  /** The last `up` changed the switch, and then failed. */
  readonly unfinished?: boolean;
}

export function splitIntent(whole: SwitchIntent): Required<Pick<Declared, "login" | "text" | "intent">> {
  const { config, configFileText, secrets, ...others } = whole;
  const rest = Object.entries(others).filter(([key]) => !(key in connectionSchema.shape));
  return {
    login: connectionSchema.parse(whole),
    text: { config, configFileText, secrets },
    intent: Object.fromEntries(rest) as Declared["intent"],
  };
}

/** Parsed again, so that a key which is newer than the state gets its default. */
export function wholeIntent({ login, intent, text = {} }: Declared): SwitchIntent {
  const { config, secrets, configFileText } = text;
  return { ...switchSchema.parse({ ...login, ...intent, config, secrets }), configFileText };
}

/** In a preview, Pulumi passes a marker text for a value that it does not know yet. */
export function isKnown({ login, intent }: Declared): boolean {
  return typeof login === "object" && typeof intent === "object";
}

/** Whether the switch needs nothing. A new password counts: refresh and destroy log in with the one that is stored. */
export function isSettled(stored: Stored, declared: Declared): boolean {
  return (
    !stored.unfinished && stored.drift.length === 0 && isDeepStrictEqual(wholeIntent(stored), wholeIntent(declared))
  );
}
