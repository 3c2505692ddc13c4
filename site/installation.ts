import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

const require = createRequire(import.meta.url);

/** The checkout, or the installed package. */
export const croftRoot = dirname(require.resolve("croft/package.json"));

/** The command line that starts this croft. */
export const croftCommand = [process.execPath, join(croftRoot, "bin", "croft.js")];

/** The folder and version of one of croft's dependencies. */
export function dependency(name: string): { folder: string; version: string } {
  const manifest = require.resolve(`${name}/package.json`);
  return { folder: dirname(manifest), version: (require(manifest) as { version: string }).version };
}

/** The Node that npm installed beside croft, unless it was told to run no install scripts. */
export function packagedNode(): { binary: string; version: string } | undefined {
  try {
    const { folder, version } = dependency("node");
    const binary = join(folder, "bin", "node");
    return existsSync(binary) ? { binary, version } : undefined;
  } catch {
    return undefined;
  }
}
