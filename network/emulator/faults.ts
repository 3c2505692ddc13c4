/** A whole command without its indentation, or an expression to search it with. */
export type LinePattern = string | RegExp;

/** Words to put in the switch's mouth. */
export interface Answer {
  readonly to: number | LinePattern;
  /** Text to print in place of running the command, or a function that rewrites the output once it has run. */
  readonly say: string | ((output: string) => string);
}

/** Commands are counted from 1, over all connections, from when the faults were set. Empty lines do not count. */
export interface Faults {
  /** Drop the connection in place of running this command. */
  readonly dropAt?: number | LinePattern;
  /** Run this command, then drop the connection without an answer. */
  readonly dropAfter?: number | LinePattern;
  /** Keep the connection open at this command, but never run it or answer again. */
  readonly hangAt?: number | LinePattern;
  /** Answer this command with `% Invalid input`. */
  readonly reject?: number | LinePattern;
  /** Accept this command in silence, and do nothing. */
  readonly ignore?: number | LinePattern;
  /** The first that fits a command is given. */
  readonly answers?: readonly Answer[];
  /** Refuse new logins, or those after this many. Open sessions go on. */
  readonly refuseLogins?: boolean | number;
  /** Fail every save, or this many, with `Device or resource busy`. */
  readonly busyNvram?: boolean | number;
}

const commandFaults = ["dropAt", "dropAfter", "hangAt", "reject", "ignore"] as const;

const faultNames: readonly string[] = [...commandFaults, "answers", "refuseLogins", "busyNvram"];

export type CommandFault = (typeof commandFaults)[number];

export class FaultPlan {
  readonly #faults: Faults;
  #commands = 0;
  #logins = 0;
  #saves = 0;

  constructor(faults: Faults = {}) {
    // A misspelt fault would never fire, and the test that relies on it would pass.
    const unknown = Object.keys(faults).find((name) => !faultNames.includes(name));
    if (unknown) throw new Error(`The emulator has no fault "${unknown}". Choose from: ${faultNames.join(", ")}.`);
    this.#faults = faults;
  }

  /** Counts a login with the right credentials, and says whether it is refused all the same. */
  onLogin(): boolean {
    const { refuseLogins = false } = this.#faults;
    this.#logins += 1;
    return typeof refuseLogins === "number" ? this.#logins > refuseLogins : refuseLogins;
  }

  /** Counts a command, and says what is to go wrong with it. */
  onCommand(command: string): CommandFault | undefined {
    this.#commands += 1;
    return commandFaults.find((fault) => this.#fires(this.#faults[fault], command));
  }

  /** The scripted answer to the command that was counted last. */
  answer(command: string): Answer["say"] | undefined {
    return this.#faults.answers?.find(({ to }) => this.#fires(to, command))?.say;
  }

  #fires(trigger: number | LinePattern | undefined, command: string): boolean {
    if (trigger instanceof RegExp) return command.search(trigger) >= 0;
    return typeof trigger === "string" ? trigger.trim() === command : trigger === this.#commands;
  }

  /** Counts a save, and says whether it fails. */
  onSave(): boolean {
    const { busyNvram = false } = this.#faults;
    this.#saves += 1;
    return typeof busyNvram === "number" ? this.#saves <= busyNvram : busyNvram;
  }
}
