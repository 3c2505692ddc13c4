import { load } from "./load.js";

/**
 * `croft/site`. Through `load`, a project that links to a checkout runs the same code as that checkout's command.
 * @returns {Promise<Record<string, unknown>>}
 */
export async function site() {
  const loaded = /** @type {{ site: () => Promise<Record<string, unknown>> }} */ (await load("stacks/site"));
  return loaded.site();
}
