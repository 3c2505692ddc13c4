import { existsSync } from "node:fs";

// A checkout runs its TypeScript as it stands. The package holds only dist/, as Node strips no types in node_modules.
const inCheckout = existsSync(new URL("../tsconfig.json", import.meta.url));

/**
 * @param {string} name A module's path from the root, without its ending
 * @returns {Promise<Record<string, unknown>>}
 */
export function load(name) {
  return import(new URL(inCheckout ? `../${name}.ts` : `../dist/${name}.js`, import.meta.url).href);
}
