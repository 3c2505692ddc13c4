/** The switch answered a command with an error. The session is still good. */
export class CommandRejected extends Error {
  override readonly name = "CommandRejected";
  readonly command: string;
  /** The switch's own words, such as `% Incomplete command.` */
  readonly reason: string;

  constructor(command: string, reason: string) {
    super(`The switch rejected "${command.trim()}": ${reason}${reason.endsWith(".") ? "" : "."}`);
    this.command = command;
    this.reason = reason;
  }
}

/** The session closed, fell silent or stopped at an unknown question. What became of the last command is not known. */
export class SessionLost extends Error {
  override readonly name = "SessionLost";
}

/** The server turned down every credential. Trying again could lock the account. */
export class LoginRefused extends Error {
  override readonly name = "LoginRefused";
}
