import type { Stanza } from "../config/stanza.ts";
import type { Device } from "../device.ts";
import type { Input } from "./grammar.ts";

/** The far end of a session, for commands that ask questions or take their time. */
export interface Dialog {
  print(text: string): void;
  ask(question: string, style?: "line" | "secret" | "key"): Promise<string>;
  /** Waits on the switch's own clock. */
  pause(seconds: number): Promise<void>;
}

/** A configuration mode, and what it configures: VLANs or an ACL by name, and anything else by its heading. */
export interface Level {
  /** As the prompt names it. */
  readonly mode: string;
  readonly targets: readonly string[];
  /** For a stanza that the emulator does not know: how far its heading was indented. */
  readonly indent?: number;
}

/** One login's state. */
export interface Context {
  readonly device: Device;
  readonly dialog: Dialog;
  privilege: number;
  /** From global configuration inwards. Empty outside configuration mode. */
  levels: readonly Level[];
  length: number;
  width: number;
  /** Whether `show` output begins with the load and the time. */
  timestamps: boolean;
  ended: boolean;
}

// biome-ignore lint/suspicious/noConfusingVoidType: most configuration commands print nothing
export type Output = string | void;

export type Action = (context: Context, input: Input) => Output | Promise<Output>;

export type Commands = Readonly<Record<string, Action>>;

/** Thrown by a command that parses, but that this platform, licence or interface does not have. */
export class InvalidInput extends Error {
  /** The word that the marker points at, counted from the end of the line. */
  readonly fromEnd: number;

  constructor(fromEnd = 1) {
    super("Invalid input");
    this.fromEnd = fromEnd;
  }
}

export function enter(context: Context, mode: string, ...targets: string[]): void {
  context.levels = [...context.levels, { mode, targets }];
}

export const targets = ({ levels }: Context): readonly string[] => levels.at(-1)?.targets ?? [];

/** Looked up for each command, since a revert may have replaced the configuration under an open session. */
export function targetStanzas({ device, levels }: Pick<Context, "device" | "levels">): Stanza[] {
  return levels
    .slice(1)
    .reduce(
      (outer, level) => outer.flatMap((stanza) => level.targets.map((heading) => stanza.set(heading))),
      [device.root],
    );
}

/** Asks a question of the `[confirm]` or the `[yes/no]:` kind. */
export async function agrees({ dialog }: Context, question: string): Promise<boolean> {
  const lastLine = question.lastIndexOf("\n") + 1;
  dialog.print(question.slice(0, lastLine));
  const answer = await dialog.ask(question.slice(lastLine), question.endsWith("[confirm]") ? "key" : "line");
  return /^y(es?)?$/i.test(answer.trim()) || (answer.trim() === "" && !question.includes("[yes/no]"));
}

/** The same commands, each run by way of `wrap`. */
export function around(commands: Commands, wrap: (action: Action) => Action): Commands {
  return Object.fromEntries(Object.entries(commands).map(([pattern, action]) => [pattern, wrap(action)]));
}
