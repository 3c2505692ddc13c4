// The command's start-up beside Node's own.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { $ } from "zx";
import { packCroft } from "../../lab/site/tarball.ts";
import { checkout } from "../../support/croft.ts";

const mostTimes = 3;
const root = mkdtempSync(join(tmpdir(), "croft-bench-"));
const median = (values) => values.toSorted((one, other) => one - other)[values.length >> 1];

/** Takes the jobs in turn, so that each sees the same load. The first is the peer, and the first round only warms caches. */
async function compare(rounds, jobs) {
  const times = new Map(Object.keys(jobs).map((name) => [name, [] as number[]]));
  for (let round = 0; round <= rounds; round++) {
    for (const [name, samples] of times) {
      const start = performance.now();
      await jobs[name]();
      if (round > 0) samples.push(performance.now() - start);
    }
  }
  const medians = [...times].map(([name, samples]) => ({ name, time: median(samples) }));
  for (const [at, { name, time }] of medians.entries()) {
    const ratio = time / medians[0].time;
    const target = at === 0 ? "" : `at most ${mostTimes}×: ${ratio <= mostTimes ? "met" : "missed"}`;
    console.log(`| ${name} | ${rounds} | ${time.toFixed(0)} ms | ${ratio.toFixed(2)}× | ${target} |`);
  }
}

async function startUp() {
  await $`tar -xzf ${await packCroft(root)} -C ${root}`;
  symlinkSync(join(checkout, "node_modules"), join(root, "package", "node_modules"));
  const mroute = join(root, "mroute.txt");
  const route = [
    "(*, 239.255.255.250), 1d02h/stopped, RP 0.0.0.0, flags: DC",
    "  Incoming interface: Null, RPF nbr 0.0.0.0",
  ];
  const outgoing = ["  Outgoing interface list:", "    Vlan6, Forward/Sparse-Dense, 1d02h/stopped"];
  writeFileSync(mroute, ["IP Multicast Routing Table", "", ...route, ...outgoing, "", ""].join("\n"));

  // With no shell between and no extra certificates to load: the time of either would flatter the ratio.
  const { NODE_EXTRA_CA_CERTS, ...env } = process.env;
  const node =
    (...words) =>
    () =>
      execFileSync(process.execPath, words, { env });
  const [installed, source] = [join(root, "package"), checkout].map((folder) => join(folder, "bin", "croft.js"));
  await compare(41, {
    "`node -e 0`": node("-e", "0"),
    "`croft --help`, installed": node(installed, "--help"),
    "`croft parse mroute`, installed": node(installed, "parse", "mroute", mroute),
    "`croft --help`, in a checkout": node(source, "--help"),
    "`croft parse mroute`, in a checkout": node(source, "parse", "mroute", mroute),
  });
}

try {
  console.log("| Command | Runs | Median | Against the peer | Target |\n|---|---|---|---|---|");
  await startUp();
} finally {
  rmSync(root, { recursive: true, force: true });
}
