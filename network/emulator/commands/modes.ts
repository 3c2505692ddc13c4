import { entryCommands } from "./access-list.ts";
import type { Action, Commands, ConfigMode } from "./context.ts";
import { privilegedCommands, userCommands } from "./exec.ts";
import { archiveCommands, globalCommands, lineCommands, routerCommands } from "./global.ts";
import { Grammar } from "./grammar.ts";
import { interfaceCommands } from "./interface.ts";
import { vlanCommands } from "./vlan.ts";

export type Mode = ConfigMode | "user" | "privileged";

const leaving: Commands = {
  end: (context) => {
    context.mode = undefined;
  },
  exit: (context) => {
    context.mode = context.mode === "config" ? undefined : "config";
  },
  // Listed for `?`. The shell runs what follows `do` before it comes to this table.
  "do LINE": () => {},
};

const commands: Readonly<Record<Mode, Commands>> = {
  user: userCommands,
  privileged: privilegedCommands,
  config: { ...globalCommands, ...leaving },
  "config-if": { ...interfaceCommands, ...leaving },
  "config-if-range": { ...interfaceCommands, ...leaving },
  "config-vlan": { ...vlanCommands, ...leaving },
  "config-std-nacl": { ...entryCommands("standard"), ...leaving },
  "config-ext-nacl": { ...entryCommands("extended"), ...leaving },
  "config-archive": { ...archiveCommands, ...leaving },
  "config-line": { ...lineCommands, ...leaving },
  "config-router": { ...routerCommands, ...leaving },
};

const grammars = new Map<Mode, Grammar<Action>>();

/** Built on first use, and shared by every emulator in the process. */
export function modeGrammar(mode: Mode): Grammar<Action> {
  const grammar = grammars.get(mode) ?? new Grammar(commands[mode]);
  grammars.set(mode, grammar);
  return grammar;
}
