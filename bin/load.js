import { existsSync } from "node:fs";
import module from "node:module";

// A checkout runs its TypeScript as it stands. The package holds only dist/, as Node strips no types in node_modules.
const inCheckout = existsSync(new URL("../tsconfig.json", import.meta.url));

/**
 * @param {string} name A module's path from the root, without its ending
 * @returns {Promise<Record<string, unknown>>}
 */
export async function load(name) {
  module.enableCompileCache?.();
  const loaded = await import(new URL(inCheckout ? `../${name}.ts` : `../dist/${name}.js`, import.meta.url).href);
  // Node writes the cache at exit, which a provider that Pulumi kills never reaches.
  module.flushCompileCache?.();
  return loaded;
}
