import { load } from "./load.js";

/** @type {(cause: Error) => never} */
function blameOldNode(cause) {
  if (Number.parseInt(process.versions.node, 10) >= 24) throw cause;
  const advice = 'Run "npx croft doctor", which fetches that if need be, and then "npx pulumi" in place of "pulumi".';
  throw new Error(`Pulumi ran croft on Node ${process.version}, and croft needs Node 24. ${advice}`, { cause });
}

/**
 * `croft/site`. Through `load`, a project that links to a checkout runs the same code as that checkout's command.
 * @returns {Promise<Record<string, unknown>>}
 */
export async function site() {
  const loaded = /** @type {{ site: () => Promise<Record<string, unknown>> }} */ (
    await load("stacks/site").catch(blameOldNode)
  );
  return loaded.site();
}
