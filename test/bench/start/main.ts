// `npm start` on a fresh clone with empty caches, to its first proof. It is stopped there.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { $ } from "zx";
import { copySource } from "../../lab/site/tarball.ts";

const root = mkdtempSync(join(tmpdir(), "croft-bench-"));
const cwd = join(root, "croft");
const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_(?!config_)/.test(name))),
  // The machine's own Node and npm, as a new user has them.
  PATH: process.env
    .PATH!.split(delimiter)
    .filter((folder) => !folder.includes("node_modules"))
    .join(delimiter),
  CROFT_CACHE: join(root, "cache"),
  CROFT_STATE: join(root, "state"),
  GOCACHE: join(root, "go"),
  // The packages are downloaded already: this checkout was installed from the same lock file.
  npm_config_prefer_offline: "true",
};

/** The seconds from the start to each of the lines that `marks` match, and the longest silence between two lines. */
async function start(words, marks) {
  const npm = spawn("npm", ["start", ...words], { cwd, env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
  const [began, times, lines] = [performance.now(), [] as number[], [] as string[]];
  let [last, silence] = [0, 0];
  for (const input of [npm.stdout, npm.stderr]) {
    createInterface({ input }).on("line", (line) => {
      if (times.length === marks.length) return;
      const now = (performance.now() - began) / 1000;
      [last, silence] = [now, Math.max(silence, now - last)];
      lines.push(line);
      if (marks[times.length].test(line) && times.push(now) === marks.length) process.kill(-npm.pid!, "SIGINT");
    });
  }
  await once(npm, "close");
  await $({ cwd, env, quiet: true })`node bin/croft.js lab down`;
  if (times.length < marks.length) throw new Error(`npm start ended with no proof:\n${lines.join("\n")}`);
  return { times, silence };
}

const proof = /^UPnP on .* pass/;
const row = (work, seconds) => console.log(`| ${work} | ${seconds.toFixed(1)} s |`);

try {
  await copySource(cwd);
  console.log((await $({ env })`echo Node $(node --version), npm $(npm --version)`).stdout);
  const { times, silence } = await start([], [/^> .*lab up/, proof]);
  const [installed, proven] = times;
  console.log("| Work | Time |\n|---|--:|");
  row("`npm start`, to its first proof", proven);
  row("of which `npm ci`, from npm's cache", installed);
  row("of which the proof, while the tools are fetched", proven - installed);
  row("The longest silence, with no terminal", silence);
  row("Baseline: the same proof alone (`--switch-only`)", (await start(["--", "--switch-only"], [proof])).times[0]);
} finally {
  rmSync(root, { recursive: true, force: true });
}
