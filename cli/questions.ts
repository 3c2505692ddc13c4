import { createInterface } from "node:readline/promises";
import { Writable } from "node:stream";

export const canAsk = (): boolean => process.stdin.isTTY === true && process.stderr.isTTY === true;

/** Asks on the terminal. With `hidden`, what is typed is not shown. */
export async function ask(question: string, { hidden = false } = {}): Promise<string> {
  const output = hidden ? new Writable({ write: (_chunk, _encoding, done): void => done() }) : process.stderr;
  const terminal = createInterface({ input: process.stdin, output, terminal: true });
  if (hidden) process.stderr.write(question);
  try {
    return await terminal.question(question);
  } catch {
    throw new Error("Interrupted.");
  } finally {
    terminal.close();
    if (hidden) process.stderr.write("\n");
  }
}
