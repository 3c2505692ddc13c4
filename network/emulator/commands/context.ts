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

/** Each is named as the prompt names it. */
export type ConfigMode =
  | "config"
  | "config-if"
  | "config-if-range"
  | "config-vlan"
  | "config-std-nacl"
  | "config-ext-nacl"
  | "config-archive"
  | "config-line"
  | "config-router";

/** One login's state. */
export interface Context {
  readonly device: Device;
  readonly dialog: Dialog;
  privilege: number;
  mode: ConfigMode | undefined;
  /** What the submode configures: interfaces, VLANs or an ACL by name, and anything else by its line. */
  targets: readonly string[];
  length: number;
  width: number;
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

export function enter(context: Context, mode: ConfigMode, ...targets: string[]): void {
  context.mode = mode;
  context.targets = targets;
}

/** Looked up for each command, since a revert may have replaced the configuration under an open session. */
export function targetStanzas({ device, targets }: Context, prefix = ""): Stanza[] {
  return targets.map((target) => device.root.set(prefix + target));
}
