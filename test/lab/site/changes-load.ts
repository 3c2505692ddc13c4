import { once } from "node:events";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { addresses, inLab, succeeds } from "../support/lab.ts";

/** Runs `work` while queries and uploads go on, and gives what became of them. See changes-clients.ts. */
export async function underLoad(work) {
  const { dns, relay } = addresses();
  const input = new PassThrough();
  const clients = inLab([process.execPath, join(import.meta.dirname, "changes-clients.ts"), dns, relay], { input });
  try {
    await once(clients.stdout, "data", { signal: AbortSignal.timeout(120_000) });
    await work();
  } finally {
    input.end();
  }
  return JSON.parse((await succeeds(clients)).lines().at(-1));
}
