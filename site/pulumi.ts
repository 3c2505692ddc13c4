import { existsSync, realpathSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { $, which } from "zx";
import { projectPath } from "../stacks/file/project.ts";
import { dependency } from "./installation.ts";

export const pulumiHome = (): string => process.env.PULUMI_HOME || join(homedir(), ".pulumi");

/** `npx` and a project's node_modules/.bin put npm's launcher on PATH, in front of the Pulumi that the machine has. */
function machinePulumi(): string | undefined {
  const isLauncher = (path: string): boolean => /\.js$|node_modules[\\/]\.bin/.test(realpathSync(path));
  return which.sync("pulumi", { all: true, nothrow: true })?.find((path) => !isLauncher(path));
}

/** False if all there is is npm's launcher, which would begin by downloading the real thing. */
export function hasPulumi(): boolean {
  const version = process.env.PULUMI_VERSION || dependency("pulumi").version;
  return machinePulumi() !== undefined || existsSync(join(pulumiHome(), "versions", version, "bin", "pulumi"));
}

/** The machine's own Pulumi, or else the launcher that came with croft. */
export function pulumiCommand(): string[] {
  const installed = machinePulumi();
  return installed === undefined ? [process.execPath, join(dependency("pulumi").folder, "run.js")] : [installed];
}

/** Runs a Pulumi command that prints JSON. That may hold secrets, so no error repeats it. */
export async function askPulumi(stack: string, ...words: string[]): Promise<unknown> {
  const env = { PULUMI_SKIP_UPDATE_CHECK: "true", ...process.env };
  const run = await $({
    quiet: true,
    nothrow: true,
    env,
    cwd: projectPath("."),
  })`${pulumiCommand()} ${words} --stack=${stack} --non-interactive`;
  if (!run.ok) {
    const fix = /passphrase/i.test(run.stderr) ? "\nSet PULUMI_CONFIG_PASSPHRASE to the stack's passphrase." : "";
    throw new Error(`"pulumi ${words.slice(0, 2).join(" ")}" failed for stack ${stack}: ${run.stderr.trim()}${fix}`);
  }
  try {
    return JSON.parse(run.stdout);
  } catch {
    throw new Error(
      `"pulumi ${words.slice(0, 2).join(" ")}" printed no JSON. Check that "pulumi version" is 3.208 or later.`,
    );
  }
}
