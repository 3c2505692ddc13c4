// Enriches 100,000 and 1,000,000 generated loans, beside a bare csv-parse pass over the same files.
// Then it has a workbook of twenty million cells refused.
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { $ } from "zx";
import { hugeWorkbook } from "../../services/zip/huge-workbook.ts";
import { checkout } from "../../support/croft.ts";
import { generateLoans } from "./loans.ts";

async function measure(expected, ...args) {
  const started = performance.now();
  const run = await $({
    quiet: true,
    nothrow: true,
  })`${process.execPath} --import ${import.meta.resolve("./usage.js")} ${args}`;
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(run.stderr.trim().split("\n").at(-1)!);
  const seconds = (performance.now() - started) / 1000;
  if (!run.stdall.includes(expected)) throw new Error(`It did not say "${expected}":\n${run.stdall}`);
  return { seconds, cpu: (userCPUTime + systemCPUTime) / 1e6, megabytes: (maxRSS * 1024) / 1e6 };
}

function report(name, input, { seconds, cpu, megabytes }) {
  console.log(`| ${name} | ${input} | ${seconds.toFixed(1)} s | ${cpu.toFixed(1)} s | ${megabytes.toFixed(0)} MB |`);
}

const folder = await mkdtemp(join(tmpdir(), "croft-bench-zip-"));
const [table, loans] = [join(folder, "rate.csv"), join(folder, "loans.csv")];
try {
  const years = Array.from({ length: 9 }, (_, index) => 2007 + index);
  const rows = Array.from({ length: 1000 }, (_, zip3) => [zip3, ...years.map((year) => (zip3 * 37 + year) / 4000)]);
  await writeFile(table, [["zip3", ...years], ...rows].join("\n"));

  const croftZip = [`${checkout}bin/croft.js`, "zip"];
  console.log("| Program | Input | Wall time | CPU time | Peak memory |\n|---|--:|--:|--:|--:|");
  for (const count of [100_000, 1_000_000]) {
    await writeFile(loans, generateLoans(count));
    const shown = count.toLocaleString("en-US");
    const enrich = [...croftZip, "enrich", "--table", table, "-o", folder, loans];
    report("croft zip enrich", `${shown} loans`, await measure(`rate: ${shown} matched`, ...enrich));
    const peer = join(import.meta.dirname, "bare-parse.ts");
    report("csv-parse", `${shown} loans`, await measure("records", peer, loans));
  }

  const huge = join(folder, "huge.xlsx");
  await writeFile(huge, hugeWorkbook());
  const crosswalk = `${checkout}test/services/zip/fixtures/crosswalk.csv`;
  const refusal = await measure("the limit is", ...croftZip, "table", "--crosswalk", crosswalk, huge);
  report("croft zip table, which refuses it", "20,000,000 cells", refusal);
} finally {
  await rm(folder, { recursive: true });
}
