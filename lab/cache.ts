import { homedir } from "node:os";
import { join } from "node:path";

/** Where tools and images are kept between runs, outside the checkout. */
export function cachePath(...parts: string[]): string {
  const root = process.env.CROFT_CACHE ?? join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "croft");
  return join(root, ...parts);
}
