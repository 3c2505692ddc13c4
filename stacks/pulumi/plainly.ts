import { RunError } from "@pulumi/pulumi";

/** Pulumi prints a RunError as its message alone, and any other error with a stack trace that hides it. */
export async function plainly<Result>(work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof Error) || process.env.CROFT_DEBUG) throw error;
    // Where the error fails a resource's input or an output, Pulumi prints its stack whatever its class.
    throw Object.assign(new RunError(error.message), { stack: error.message });
  }
}
