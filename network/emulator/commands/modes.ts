import { entryCommands } from "./access-list.ts";
import type { Action, Commands } from "./context.ts";
import { privilegedCommands, userCommands } from "./exec.ts";
import { globalCommands } from "./global.ts";
import { Grammar } from "./grammar.ts";
import { interfaceCommands } from "./interface.ts";
import { lineCommands } from "./line.ts";
import { sectionCommands } from "./sections.ts";
import { vlanCommands } from "./vlan.ts";

const exit: Action = (context) => {
  context.levels = context.levels.slice(0, -1);
};

const leaving: Commands = {
  end: (context) => {
    context.levels = [];
  },
  exit,
  // Listed for `?`. The shell runs what follows `do` before it comes to this table.
  "do LINE": () => {},
};

const ownExits: Readonly<Record<string, Commands>> = {
  "config-router-af": { "exit-address-family": exit },
  "config-vrf-af": { "exit-address-family": exit },
  "config-router-ptmp": { "(exit-peer-policy|exit-peer-session)": exit },
};

/** The modes whose every command the emulator lists, so that it refuses any other. */
const listedModes: Readonly<Record<string, Commands>> = {
  config: globalCommands,
  "config-if": interfaceCommands,
  "config-if-range": interfaceCommands,
  "config-subif": interfaceCommands,
  "config-vlan": vlanCommands,
  "config-std-nacl": entryCommands("standard"),
  "config-ext-nacl": entryCommands("extended"),
  "config-line": lineCommands,
};

export const takesAnyLine = (mode: string): boolean => !(mode in listedModes) && mode !== "dhcp-config";

function modeCommands(mode: string): Commands {
  if (mode === "user") return userCommands;
  if (mode === "privileged") return privilegedCommands;
  return { ...(listedModes[mode] ?? sectionCommands(mode)), ...leaving, ...ownExits[mode] };
}

const grammars = new Map<string, Grammar<Action>>();

/** Built on first use, and shared by every emulator in the process. `user` and `privileged` are the exec modes. */
export function modeGrammar(mode: string): Grammar<Action> {
  const grammar = grammars.get(mode) ?? new Grammar(modeCommands(mode));
  grammars.set(mode, grammar);
  return grammar;
}
