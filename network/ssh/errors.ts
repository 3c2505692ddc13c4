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

/** The session closed or fell silent. What became of the last command is not known. */
export class SessionLost extends Error {
  override readonly name: string = "SessionLost";
}

/** croft hung up on a question that it does not know. A new session would only be asked again. */
export class UnknownQuestion extends SessionLost {
  override readonly name = "UnknownQuestion";
}

/** The server turned down every credential. Trying again could lock the account. */
export class LoginRefused extends Error {
  override readonly name = "LoginRefused";
}
