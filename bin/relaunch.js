import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { constants } from "node:os";
import { delimiter, dirname, join } from "node:path";

/** @returns {string | undefined} */
function packagedNode() {
  try {
    const binary = join(dirname(createRequire(import.meta.url).resolve("node/package.json")), "bin", "node");
    return existsSync(binary) ? binary : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Runs this command again on the Node 24 that npm installed beside croft.
 * @returns {void}
 */
export function relaunch() {
  const node = packagedNode();
  if (node === undefined) {
    console.error(
      `croft needs Node 24, and this is ${process.version}. Install Node 24. Or, where croft is installed, let its own Node be fetched: "npm rebuild node --ignore-scripts=false".`,
    );
    process.exit(1);
  }
  // Pulumi starts `node` by name, so the newer one has to come first for it too.
  const env = { ...process.env, PATH: `${dirname(node)}${delimiter}${process.env.PATH}` };
  const child = spawn(node, process.argv.slice(1), { stdio: "inherit", env });
  for (const signal of /** @type {const} */ (["SIGINT", "SIGTERM", "SIGHUP"])) {
    // A terminal sends Ctrl-C to the child itself; passing it on would count as a second press.
    process.on(signal, () => (signal === "SIGINT" && process.stdin.isTTY) || child.kill(signal));
  }
  child.on("exit", (code, signal) => process.exit(signal ? 128 + constants.signals[signal] : code));
}
