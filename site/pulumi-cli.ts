import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { $, type Options, type ProcessPromise } from "zx";
import { hasPulumi, pulumiCommand, pulumiHome } from "./pulumi.ts";

/** Whether Pulumi knows where to keep a state, so that it will not ask for a Pulumi Cloud account. */
export function hasBackend(): boolean {
  if (process.env.PULUMI_BACKEND_URL || process.env.PULUMI_ACCESS_TOKEN) return true;
  const logins = join(process.env.PULUMI_CREDENTIALS_PATH || pulumiHome(), "credentials.json");
  return existsSync(logins) && /"current":\s*"[^"]/.test(readFileSync(logins, "utf8"));
}

/** Runs Pulumi in a project's folder. It does not throw. */
export function pulumi(folder: string, words: readonly string[], options: Partial<Options> = {}): ProcessPromise {
  const env = { PULUMI_SKIP_UPDATE_CHECK: "true", ...process.env };
  return $({ cwd: folder, env, quiet: true, nothrow: true, ...options })`${pulumiCommand()} ${words}`;
}

/** Pulumi's complaint, on one line. */
export const complaint = (stderr: string): string =>
  stderr
    .trim()
    .replace(/^error: |\.$/g, "")
    .replace(/\s+/g, " ");

export interface BackendStack {
  readonly name: string;
  readonly current: boolean;
  readonly resourceCount?: number;
  readonly updateInProgress?: boolean;
}

export async function backendStacks(folder: string): Promise<BackendStack[]> {
  if (!hasPulumi()) throw new Error("Pulumi is not installed");
  const { ok, stdout, stderr } = await pulumi(folder, ["stack", "ls", "--json", "--non-interactive"], {
    timeout: "1m",
  });
  if (!ok) throw new Error(complaint(stderr));
  return JSON.parse(stdout) as BackendStack[];
}
