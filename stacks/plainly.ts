import { RunError } from "@pulumi/pulumi";

/** Pulumi prints a RunError as its message alone, and any other error with a stack trace that hides it. */
export async function plainly<Result>(work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof Error && !process.env.CROFT_DEBUG ? new RunError(error.message) : error;
  }
}
