// `npm run bench` runs every benchmark, one after another; `npm run bench -- dns` runs those named.
import { readdirSync } from "node:fs";
import { cpus } from "node:os";
import { $ } from "zx";

const known = readdirSync(import.meta.dirname, { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map((entry) => entry.name);
const asked = process.argv.slice(2);
const unknown = asked.filter((name) => !known.includes(name));
if (unknown.length > 0) {
  console.error(`There is no benchmark "${unknown[0]}". Choose from: ${known.join(", ")}.`);
  process.exit(1);
}

console.log(`${cpus().length} × ${cpus()[0]?.model}, Node ${process.version}`);
for (const name of asked.length > 0 ? asked : known) {
  console.log(`\n## ${name}\n`);
  const run = $({ stdio: "inherit", nothrow: true })`${process.execPath} ${import.meta.dirname}/${name}/main.ts`;
  if ((await run).exitCode !== 0) process.exitCode = 1;
}
