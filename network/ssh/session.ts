import type { Connection } from "../intent/connection.ts";
import { type Session, Shell } from "./shell.ts";

export type { Session };

/** Logs in, does the work, and hangs up whatever happens. */
export async function withSession<Result>(
  connection: Connection,
  work: (session: Shell) => Promise<Result>,
): Promise<Result> {
  const session = await Shell.open(connection);
  try {
    return await work(session);
  } finally {
    session.close();
  }
}
