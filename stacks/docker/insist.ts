import type { ProcessPromise } from "zx";

/** The output of a `docker` command that has to succeed. */
export async function insist(running: ProcessPromise): Promise<string> {
  const { ok, stdout, stderr } = await running;
  if (!ok) throw new Error(`Docker refused: ${stderr.trim() || "it gave no reason"}`);
  return stdout;
}
