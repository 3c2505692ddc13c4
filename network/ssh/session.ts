import type { Connection } from "../intent/connection.ts";

/** A logged-in command line, at the highest privilege that the intent's secrets give. */
export interface Session {
  /** One command's output, with no echo, prompt, pager or syslog. Throws a `CommandRejected` on an IOS error. */
  run(command: string): Promise<string>;
}

export async function withSession<Result>(
  connection: Connection,
  work: (session: Session) => Promise<Result>,
): Promise<Result> {
  const { openSession } = await import("./shell.ts");
  const session = await openSession(connection);
  try {
    return await work(session);
  } finally {
    session.close();
  }
}
