import { wholeConfiguration } from "../text/configuration.ts";
import { splitTranscript, typedArguments } from "../text/transcript.ts";
import { type Config, parseConfig } from "./config.ts";
import { parseVersion, type Version } from "./version.ts";
import { configuredVlans, parseVlans, type Vlans } from "./vlans.ts";

/** What is known of a switch. A saved file may hold only the running configuration. */
export interface SwitchState {
  readonly running: Config;
  /** Null where the switch has never been saved. */
  readonly startup?: Config | null;
  readonly version?: Version;
  readonly vlans?: Vlans;
}

/** Reads `show startup-config`. */
export function parseStartup(text: string): Config | null {
  const absent =
    /^\W*(?:startup-config is not present|Non-volatile configuration memory (?:invalid|is not)|No valid config)/;
  // With "exec prompt timestamp", two lines stand above every answer.
  return absent.test(text.replace(/^(?:Load for five secs|Time source is|No time source).*/gm, ""))
    ? null
    : parseConfig(text);
}

/** Reads a saved `show running-config`. If the file is a session, the other commands that croft uses count too. */
export function parseSavedState(text: string): SwitchState {
  const exchanges = splitTranscript(text);
  const read = <Parsed>(command: string, parse: (output: string) => Parsed): Parsed | undefined => {
    const found = exchanges.findLast((exchange) => typedArguments(exchange.command, command)?.length === 0);
    // The first page of "show version" has all that croft reads.
    if (found?.stoppedAtPager && command !== "show version") {
      throw new Error(`"${command}" is cut off at a --More-- prompt. Run it again after "terminal length 0".`);
    }
    return found && parse(found.output);
  };
  const running = parseConfig(wholeConfiguration(text, { orStartup: false }));
  return {
    running,
    startup: read("show startup-config", parseStartup),
    version: read("show version", parseVersion),
    vlans: read("show vlan brief", parseVlans) ?? configuredVlans(running),
  };
}
