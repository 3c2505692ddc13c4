import { join } from "node:path";
import { describe } from "vitest";

const root = process.env.CROFT_CORPUS;

/** A path among the public captures and tables, which are not part of the repository. */
export const corpusPath = (...parts) => join(root ?? "", ...parts);

/** Tests that read the corpus. Without one they are reported as skipped, with the reason. */
export function describeCorpus(name, define) {
  if (root) describe(name, define);
  else describe(name, () => describe.todo("not run: set CROFT_CORPUS to the folder of public captures"));
}
