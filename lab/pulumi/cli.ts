import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { dependency } from "../../site/installation.ts";
import { downloadedPulumi, npmLauncher, oldestPulumi, pulumi, pulumisOnPath } from "../../site/pulumi.ts";
import { isAtLeast } from "../../stacks/docker/fitness/finding.ts";
import { cached, cachePath } from "../cache.ts";
import { labPath } from "../home.ts";
import { hasBuiltPulumi } from "../offline/pulumi-cli.ts";
import { attempt, run } from "../run.ts";

export interface PulumiCli {
  readonly path: string;
  readonly origin: "this machine's" | "official download" | "built with Go";
}

/** The user's own Pulumi folder, from which the lab borrows tools and to which it writes nothing. */
export function userPulumiHome(): string {
  const named = process.env.PULUMI_HOME;
  return named && named !== labPath("pulumi") ? named : join(homedir(), ".pulumi");
}

async function installedCli(): Promise<string | undefined> {
  const candidates = [...pulumisOnPath(), join(userPulumiHome(), "bin", "pulumi"), downloadedPulumi(userPulumiHome())];
  for (const path of candidates.filter((one) => existsSync(one) && !one.startsWith(labPath()))) {
    const { ok, stdout } = await pulumi(["version"], { command: [path], env: { PULUMI_HOME: labPath("pulumi") } });
    if (ok && isAtLeast(stdout, oldestPulumi)) return path;
  }
  return undefined;
}

/** The machine's Pulumi, or else the official download. Nothing if that is out of reach, or was when it was last tried. */
export async function officialCli(): Promise<PulumiCli | undefined> {
  const installed = await installedCli();
  if (installed) return { path: installed, origin: "this machine's" };

  const { version } = dependency("pulumi");
  const entry = `pulumi-official-${version}`;
  if (hasBuiltPulumi() && !existsSync(cachePath(entry))) return undefined;
  const home = await attempt(
    cached(entry, async (draft) => {
      const env = { ...process.env, PULUMI_HOME: draft, PULUMI_VERSION: version, PULUMI_SKIP_UPDATE_CHECK: "true" };
      await run("Downloading Pulumi", { env })`${npmLauncher()} version`;
    }),
  );
  return home ? { path: downloadedPulumi(home), origin: "official download" } : undefined;
}
