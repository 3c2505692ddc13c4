import { resolve } from "node:path";
import type { Login } from "../../network/intent/connection.ts";
import { IntentError } from "../../network/intent/error.ts";
import type { SwitchIntent } from "../../network/intent/schema.ts";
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

/** Makes the paths in an intent relative to the folder that it came from, and not to wherever the command runs. */
export function anchorPaths(intent: SwitchIntent, folder: string): SwitchIntent {
  const anchored = <Keys extends Login>(login: Keys): Keys => {
    const paths = (["privateKeyFile", "knownHosts"] as const).flatMap((key) => {
      const path = login[key];
      return path === undefined || path.startsWith("~") ? [] : [[key, resolve(folder, path)]];
    });
    return { ...login, ...Object.fromEntries(paths) };
  };
  return { ...anchored(intent), ...(intent.jump && { jump: anchored(intent.jump) }) };
}
