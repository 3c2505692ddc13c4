// Lets `npm start` and `npm test` work on a fresh clone: installs the dependencies unless they are current.
import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";
import { ownNode } from "./node.js";

/** @type {(path: string) => number} */
const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

// npm writes this file last, so an interrupted install is done again.
if (modified("node_modules/.package-lock.json") < modified("package-lock.json")) {
  console.error("Installing dependencies (npm ci)…");
  const { status } = spawnSync("npm", ["ci", "--include=dev", "--no-audit", "--no-fund"], { stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
}
// Even with install scripts turned off, the tests and tools have to find it in node_modules/.bin.
ownNode();
