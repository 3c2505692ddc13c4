import { delimiter } from "node:path";
import { $, which } from "zx";
import { type Finding, fail, isAtLeast, pass, warn } from "../../stacks/docker/fitness/finding.ts";
import { complaint, hasPulumi, oldestPulumi, pulumi } from "../pulumi.ts";

const installPulumi =
  'Install it as https://www.pulumi.com/docs/install/ says, or run "npx pulumi" in the project, which downloads it.';

/** The user's own PATH: croft's launcher and `npx` each put a Node in front that a plain `pulumi up` would not see. */
function shellPath(): string {
  const added = process.env.npm_command ? /node_modules[\\/](\.bin|node[\\/]bin)$/ : /node_modules[\\/]node[\\/]bin$/;
  return (process.env.PATH ?? "")
    .split(delimiter)
    .filter((folder) => !added.test(folder))
    .join(delimiter);
}

export async function checkNode(): Promise<Finding> {
  const node = which.sync("node", { path: shellPath(), nothrow: true });
  const version = node && (await $({ quiet: true, nothrow: true })`${node} --version`).stdout.trim();
  if (version && isAtLeast(version, "24")) return pass("node", version);
  return warn(
    "node",
    `The Node on PATH is ${version || "missing"}. croft brings Node 24 for itself, but Pulumi runs the one on PATH.`,
    'In the project, run "npx pulumi" in place of "pulumi". Or install Node 24.',
  );
}

export async function checkPulumi(): Promise<Finding> {
  if (!hasPulumi()) return fail("pulumi", "Pulumi is not installed.", installPulumi);
  const { ok, stdout, stderr } = await pulumi(["version"], { timeout: "1m" });
  if (!ok) return fail("pulumi", `"pulumi version" failed: ${complaint(stderr)}.`, installPulumi);
  const version = stdout.trim();
  if (isAtLeast(version, oldestPulumi)) return pass("pulumi", version);
  return fail("pulumi", `Pulumi is ${version}, and croft needs ${oldestPulumi} or later.`, installPulumi);
}
