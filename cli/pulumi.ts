import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { $, which } from "zx";
import { projectPath } from "../stacks/file/project.ts";

/** The machine's own Pulumi, or else the launcher that came with croft. */
export function pulumiCommand(): string[] {
  const installed = which.sync("pulumi", { nothrow: true });
  if (installed !== null) return [installed];
  const require = createRequire(import.meta.url);
  const { bin } = require("pulumi/package.json") as { bin: { pulumi: string } };
  return [process.execPath, join(dirname(require.resolve("pulumi/package.json")), bin.pulumi)];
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
  if (!run.ok)
    throw new Error(`"pulumi ${words.slice(0, 2).join(" ")}" failed for stack ${stack}: ${run.stderr.trim()}`);
  try {
    return JSON.parse(run.stdout);
  } catch {
    throw new Error(
      `"pulumi ${words.slice(0, 2).join(" ")}" printed no JSON. Check that "pulumi version" is 3.208 or later.`,
    );
  }
}
