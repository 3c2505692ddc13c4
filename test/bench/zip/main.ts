// Enriches 100,000 and 1,000,000 generated loans, beside a bare csv-parse pass over the same files.
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { $ } from "zx";
import { checkout } from "../../support/croft.ts";
import { generateLoans } from "./loans.ts";

async function measure(...args) {
  const started = performance.now();
  const run = await $({ quiet: true })`${process.execPath} --import ${import.meta.resolve("./usage.js")} ${args}`;
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(run.stderr.trim().split("\n").at(-1)!);
  const seconds = (performance.now() - started) / 1000;
  return { seconds, cpu: (userCPUTime + systemCPUTime) / 1e6, megabytes: (maxRSS * 1024) / 1e6, stdout: run.stdout };
}

const folder = await mkdtemp(join(tmpdir(), "croft-bench-zip-"));
const [table, loans] = [join(folder, "rate.csv"), join(folder, "loans.csv")];
try {
  const years = Array.from({ length: 9 }, (_, index) => 2007 + index);
  const rows = Array.from({ length: 1000 }, (_, zip3) => [zip3, ...years.map((year) => (zip3 * 37 + year) / 4000)]);
  await writeFile(table, [["zip3", ...years], ...rows].join("\n"));

  console.log("| Program | Loans | Wall time | CPU time | Peak memory |\n|---|--:|--:|--:|--:|");
  const runs = [];
  for (const count of [100_000, 1_000_000]) {
    await writeFile(loans, generateLoans(count));
    const croft = await measure(`${checkout}bin/croft.js`, "zip", "enrich", "--table", table, "-o", folder, loans);
    const peer = await measure(join(import.meta.dirname, "bare-parse.ts"), loans);
    const shown = count.toLocaleString("en-US");
    if (!croft.stdout.includes(`rate: ${shown} matched`)) throw new Error(`Loans were lost:\n${croft.stdout}`);
    for (const [name, run] of Object.entries({ "croft zip enrich": croft, "csv-parse, reading only": peer })) {
      const figures = [`${run.seconds.toFixed(1)} s`, `${run.cpu.toFixed(1)} s`, `${run.megabytes.toFixed(0)} MB`];
      console.log(`| ${name} | ${shown} | ${figures.join(" | ")} |`);
    }
    runs.push(croft);
  }

  const [small, large] = runs;
  const ratio = large.seconds / small.seconds;
  console.log("\n| Target | Measured | |\n|---|--:|---|");
  for (const [target, measured, met] of [
    ["A million loans in under 200 MB", `${large.megabytes.toFixed(0)} MB`, large.megabytes < 200],
    ["In at most 12× the time of 100,000", `${ratio.toFixed(1)}×`, ratio <= 12],
  ]) {
    console.log(`| ${target} | ${measured} | ${met ? "met" : "missed"} |`);
    if (!met) process.exitCode = 1;
  }
} finally {
  await rm(folder, { recursive: true });
}
