import { existsSync, lstatSync, mkdirSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { cp, mkdtemp, rm } from "node:fs/promises";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { basename, dirname, join, relative, resolve } from "node:path";
import { $, type ProcessOutput } from "zx";
import { asRecord } from "../../files/record.ts";
import { readText } from "../../files/text.ts";
import { croftRoot, dependency } from "../installation.ts";

// The name "croft" on the npm registry is not ours, so a project never depends on it by version.

interface Manifest {
  dependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
  allowScripts?: Record<string, boolean>;
}

/** How a project gets croft, here and in CI. */
export interface Dependency {
  /** The project's package.json, if it has to be written or changed. */
  readonly manifest?: string;
  /** Where a copy of this croft goes, if what the project depends on is not in its repository or at a URL. */
  readonly vendored?: string;
  /** What package.json depends on, if only this machine has it. */
  readonly outside?: string;
  readonly installInCi: string;
}

const tarball = `vendor/croft-${dependency("croft").version}.tgz`;

function readManifest(file: string): Manifest {
  const text = readText(file);
  try {
    return asRecord(JSON.parse(text));
  } catch (error) {
    throw new Error(`${file} is not JSON (${(error as Error).message}). Mend it, or start in an empty folder.`);
  }
}

/** From npm 12, a dependency at a URL is fetched only with leave. Older ones pass the flag over. */
function permissionToFetch(source: string | undefined): string {
  if (source === undefined || /^(file:|link:|[./~])|^[^:]*\.tgz$/.test(source)) return "";
  return /^https?:.*(?<!\.git)$/.test(source.replace(/#.*/, "")) ? " --allow-remote=root" : " --allow-git=root";
}

export function planDependency(folder: string, project: string): Dependency {
  const file = join(folder, "package.json");
  const manifest = existsSync(file) ? readManifest(file) : { name: project.toLowerCase(), private: true };
  const { dependencies, devDependencies, allowScripts } = manifest as Manifest;
  const source = dependencies?.croft ?? devDependencies?.croft;
  // Unlike `npm ci`, this also serves a project that was linked, and so has no full lock file yet.
  const installInCi = `npm install --no-audit --no-fund${permissionToFetch(source)}`;

  if (source === undefined) {
    const added = {
      ...manifest,
      dependencies: { ...dependencies, croft: `file:${tarball}` },
      // From npm 12, no install script runs unless it is named here. This one fetches the Node that Pulumi will run.
      allowScripts: { node: true, ...allowScripts },
    };
    return { manifest: `${JSON.stringify(added, null, 2)}\n`, vendored: tarball, installInCi };
  }
  if (!/[:/]|\.tgz$/.test(source) || source.startsWith("npm:")) {
    throw new Error(
      `${file} takes croft from the npm registry ("${source}"), where it is not published. Remove that line, and run this again.`,
    );
  }
  const isPath = /^(file:|link:|[./~])/.test(source);
  const path = relative(folder, resolve(folder, source.replace(/^(file|link):/, "")));
  const onlyHere = isPath ? path.startsWith("..") || source.includes("~/") : source.startsWith("git+file:");
  if (!onlyHere) return { installInCi };
  return { vendored: tarball, outside: source, installInCi: `${installInCi} ./${tarball}` };
}

/** Packing a checkout builds it, so that is done in a copy. */
async function packCheckout(destination: string): Promise<ProcessOutput> {
  const copy = await mkdtemp(join(tmpdir(), "croft-pack-"));
  try {
    const isSource = (path: string): boolean => !/^(\.|(dist|node_modules|test)$)/.test(relative(croftRoot, path));
    await cp(croftRoot, copy, { recursive: true, filter: isSource });
    symlinkSync(join(croftRoot, "node_modules"), join(copy, "node_modules"));
    // The build is croft's own, and the package is empty without it.
    const pack = $({ cwd: copy, quiet: true, nothrow: true });
    return await pack`npm pack --ignore-scripts=false --pack-destination ${destination}`;
  } finally {
    await rm(copy, { recursive: true, force: true });
  }
}

/** Packs the croft that is running. */
export async function vendor(file: string): Promise<void> {
  mkdirSync(dirname(file), { recursive: true });
  const tar = $({ quiet: true, nothrow: true, env: { ...process.env, COPYFILE_DISABLE: "1" } });
  // An installed croft is packed as it stands: npm would try to build it again, without the sources.
  const packed = existsSync(join(croftRoot, "tsconfig.json"))
    ? await packCheckout(dirname(file))
    : await tar`tar -czf ${file} --exclude node_modules -C ${dirname(croftRoot)} ${basename(croftRoot)}`;
  if (packed.ok) return;
  rmSync(file, { force: true });
  throw new Error(`Cannot pack croft from ${croftRoot}: ${packed.stderr.trim()}`);
}

/** Whether a program in this folder can import croft: from node_modules here or above, or as the checkout itself. */
export function isInstalled(folder: string): boolean {
  try {
    return existsSync(createRequire(join(folder, "index.mjs")).resolve("croft/package.json"));
  } catch {
    return false;
  }
}

/** Gives npm's complaint if it fails. */
export async function install(folder: string): Promise<string | undefined> {
  const run = $({ cwd: folder, quiet: true, nothrow: true });
  const { ok, stderr } =
    await run`npm install --no-audit --no-fund --prefer-offline --fetch-retries=1 --loglevel=error`;
  return ok ? undefined : stderr.trim().split("\n").slice(0, 3).join(" ").replaceAll("npm error ", "");
}

/** Lends a project the running croft, and what Pulumi looks for beside a program. It takes no network. */
export function link(folder: string): void {
  const packages = ["croft", "@pulumi/pulumi", "@pulumi/docker"].map((name) => [name, dependency(name).folder]);
  const links = {
    ...Object.fromEntries(packages),
    ".bin/croft": join(croftRoot, "bin", "croft.js"),
    ".bin/pulumi": join(dependency("pulumi").folder, "run.js"),
    ".bin/node": realpathSync(process.execPath),
  } as Record<string, string>;
  for (const [name, target] of Object.entries(links)) {
    const path = join(folder, "node_modules", name);
    if (lstatSync(path, { throwIfNoEntry: false })) continue;
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(target, path);
  }
  // With no lock file, a later `npm install` would keep these links, and write this machine's paths into one.
  const lock = join(folder, "package-lock.json");
  if (!existsSync(lock))
    writeFileSync(lock, `${JSON.stringify({ lockfileVersion: 3, packages: { "": {} } }, null, 2)}\n`);
}
