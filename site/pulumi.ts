import { existsSync, readFileSync, realpathSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { $, type Options, type ProcessPromise, which } from "zx";
import { projectPath } from "../stacks/file/project.ts";
import { dependency } from "./installation.ts";

/** The stack keeps Tor's password in a `Stash`, which came with this release. */
export const oldestPulumi = "3.208";

const pulumiHome = (): string => process.env.PULUMI_HOME || join(homedir(), ".pulumi");

/** npm's `pulumi`, which would begin by downloading the real thing. */
export const npmLauncher = (): string[] => [process.execPath, join(dependency("pulumi").folder, "run.js")];

/** `npx` and a project's node_modules/.bin put npm's launcher on PATH, in front of the Pulumi that the machine has. */
export function pulumisOnPath(): string[] {
  const isLauncher = (path: string): boolean => /\.js$|node_modules[\\/]\.bin/.test(realpathSync(path));
  return which.sync("pulumi", { all: true, nothrow: true })?.filter((path) => !isLauncher(path)) ?? [];
}

/** Where npm's launcher keeps what it has downloaded. */
export function downloadedPulumi(home: string, version = dependency("pulumi").version): string {
  return join(home, "versions", version, "bin", "pulumi");
}

export function hasPulumi(): boolean {
  return (
    pulumisOnPath().length > 0 || existsSync(downloadedPulumi(pulumiHome(), process.env.PULUMI_VERSION || undefined))
  );
}

/** Whether Pulumi knows where to keep a state, so that it will not ask for a Pulumi Cloud account. */
export function hasBackend(): boolean {
  if (process.env.PULUMI_BACKEND_URL || process.env.PULUMI_ACCESS_TOKEN) return true;
  const logins = join(process.env.PULUMI_CREDENTIALS_PATH || pulumiHome(), "credentials.json");
  return existsSync(logins) && /"current":\s*"[^"]/.test(readFileSync(logins, "utf8"));
}

/** Runs `command`, or else the machine's own Pulumi, or else npm's launcher. `env` adds variables. It does not throw. */
export function pulumi(
  words: readonly string[],
  { command, env, ...options }: Partial<Options> & { command?: readonly string[] } = {},
): ProcessPromise {
  const variables = { PULUMI_SKIP_UPDATE_CHECK: "true", ...process.env, ...env };
  const program = command ?? pulumisOnPath()[0] ?? npmLauncher();
  return $({ env: variables, quiet: true, nothrow: true, ...options })`${program} ${words}`;
}

/** Pulumi's complaint, on one line. */
export const complaint = (stderr: string): string =>
  stderr
    .trim()
    .replace(/^error: |\.$/g, "")
    .replace(/\s+/g, " ");

/** What a new machine lacks, by Pulumi's complaint. GitHub gives a secret that was never set as an empty variable. */
function missingSetting(stderr: string): string | undefined {
  const inWorkflow = process.env.GITHUB_ACTIONS
    ? " In a workflow, that is the repository secret of the same name."
    : "";
  if (/passphrase/i.test(stderr)) {
    const isGiven = process.env.PULUMI_CONFIG_PASSPHRASE || process.env.PULUMI_CONFIG_PASSPHRASE_FILE;
    return `Set PULUMI_CONFIG_PASSPHRASE${isGiven ? "" : ", which is empty,"} to the stack's passphrase.${inWorkflow}`;
  }
  if (stderr.includes("PULUMI_ACCESS_TOKEN"))
    return `Run "pulumi login", or set PULUMI_ACCESS_TOKEN to a token of Pulumi Cloud.${inWorkflow}`;
  if (stderr.includes("no stack named"))
    return 'This account has no state for that stack. Run this where "pulumi up" runs, or give both one backend in Pulumi.yaml.';
  return undefined;
}

let download: Promise<void> | undefined;

/** The launcher's download prints to the standard output of whichever command comes first. */
async function downloadPulumi(): Promise<void> {
  const { ok, stderr } = await pulumi(["version"]);
  if (ok) return;
  throw new Error(
    `Pulumi is not installed, and its download failed: ${complaint(stderr)}.\nInstall it as https://www.pulumi.com/docs/install/ says.`,
  );
}

/** Runs a Pulumi command that prints JSON. That may hold secrets, so no error repeats it. */
export async function askPulumi(stack: string, ...words: string[]): Promise<unknown> {
  if (!hasPulumi()) download ??= downloadPulumi();
  await download;
  const run = await pulumi([...words, `--stack=${stack}`, "--non-interactive"], { cwd: projectPath(".") });
  const command = `"pulumi ${words.slice(0, 2).join(" ")}"`;
  if (!run.ok) {
    const failure = `${command} failed for stack ${stack}: ${run.stderr.trim()}`;
    throw new Error([failure, missingSetting(run.stderr) ?? []].flat().join("\n"));
  }
  try {
    return JSON.parse(run.stdout);
  } catch {
    throw new Error(`${command} printed no JSON. Check that "pulumi version" is ${oldestPulumi} or later.`);
  }
}

export interface BackendStack {
  readonly name: string;
  readonly current: boolean;
  readonly resourceCount?: number;
}

export async function backendStacks(folder: string): Promise<BackendStack[]> {
  if (!hasPulumi()) throw new Error("Pulumi is not installed");
  const { ok, stdout, stderr } = await pulumi(["stack", "ls", "--json", "--non-interactive"], {
    cwd: folder,
    timeout: "1m",
  });
  if (!ok) throw new Error(complaint(stderr));
  return JSON.parse(stdout) as BackendStack[];
}
