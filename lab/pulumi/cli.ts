import { existsSync, realpathSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { which } from "zx";
import { dependency } from "../../site/installation.ts";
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

/** The stack keeps Tor's password in a `Stash`, which came with 3.208. */
async function isRecent(path: string): Promise<boolean> {
  const env = { ...process.env, PULUMI_HOME: labPath("pulumi"), PULUMI_SKIP_UPDATE_CHECK: "true" };
  const version = await attempt(run("Asking for Pulumi's version", { env })`${path} version`);
  const [major = 0, minor = 0] = version?.match(/\d+/g)?.map(Number) ?? [];
  return major > 3 || (major === 3 && minor >= 208);
}

async function installedCli(): Promise<string | undefined> {
  const { version } = dependency("pulumi");
  const candidates = [
    ...(which.sync("pulumi", { all: true, nothrow: true }) ?? []),
    join(userPulumiHome(), "bin", "pulumi"),
    join(userPulumiHome(), "versions", version, "bin", "pulumi"),
  ];
  // npm's `pulumi` is only a launcher that would start a download.
  const isReal = (path: string): boolean => !path.startsWith(labPath()) && !realpathSync(path).endsWith(".js");
  for (const path of candidates.filter(existsSync).filter(isReal)) if (await isRecent(path)) return path;
  return undefined;
}

/** The machine's Pulumi, or else the official download. Nothing if that is out of reach, or was when it was last tried. */
export async function officialCli(): Promise<PulumiCli | undefined> {
  const installed = await installedCli();
  if (installed) return { path: installed, origin: "this machine's" };

  const { folder, version } = dependency("pulumi");
  const entry = `pulumi-official-${version}`;
  if (hasBuiltPulumi() && !existsSync(cachePath(entry))) return undefined;
  const home = await attempt(
    cached(entry, async (draft) => {
      const env = { ...process.env, PULUMI_HOME: draft, PULUMI_VERSION: version, PULUMI_SKIP_UPDATE_CHECK: "true" };
      await run("Downloading Pulumi", { env })`${process.execPath} ${join(folder, "run.js")} version`;
    }),
  );
  return home ? { path: join(home, "versions", version, "bin", "pulumi"), origin: "official download" } : undefined;
}
