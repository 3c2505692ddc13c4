export interface Problem {
  /** The key at fault, below the switch: `["upnp", "clients", 1]`. Empty for the switch as a whole. */
  readonly path: (string | number)[];
  /** A sentence without its full stop, so that a caller can add FILE:LINE to it. */
  readonly what: string;
  /** One or more whole sentences. */
  readonly fix: string;
}

/** The intent cannot work on this switch. It is thrown before anything changes. */
export class IntentError extends Error {
  override readonly name = "IntentError";
  readonly problems: Problem[];

  constructor(problems: Problem[]) {
    super(problems.map(({ what, fix }) => `${what}. ${fix}`).join("\n"));
    this.problems = problems;
  }
}
