import { IntentError } from "../../network/intent/error.ts";
import type { Path } from "../file/problems.ts";

/** An error as its owner should read it. `locate` finds a key of this switch in the file, if there is a file. */
export function explain(name: string, error: unknown, locate: (path: Path) => string | undefined): string {
  if (!(error instanceof IntentError)) return `${name}: ${error instanceof Error ? error.message : String(error)}`;
  return error.problems
    .map(({ path, what, fix }) => {
      const place = locate(path);
      return `${name}: ${what}${place === undefined ? "" : ` (${place})`}. ${fix}`;
    })
    .join("\n");
}
