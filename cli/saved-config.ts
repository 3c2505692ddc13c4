import type { Command } from "commander";
import { parseFile } from "../files/text.ts";
import { parseSavedState, type SwitchState } from "../network/ios/state.ts";
import type { LoadedIntent } from "../site/intent.ts";
import { onlySwitch } from "./fleet.ts";

export interface SavedConfigOptions {
  readonly runningConfig?: string;
}

export function addSavedConfigOption(command: Command): Command {
  return command.option("--running-config <file>", "Read saved `show running-config` output, with no connection");
}

/** The state in `--running-config`, if that was given. */
export function readSavedState({ runningConfig }: SavedConfigOptions, loaded: LoadedIntent): SwitchState | undefined {
  if (runningConfig === undefined) return undefined;
  onlySwitch(loaded, "--running-config");
  return parseFile(runningConfig, parseSavedState);
}
