import { readFileSync, writeFileSync } from "node:fs";
import { $ } from "zx";
import { millionNames } from "./million.ts";
import { peers } from "./peers.ts";
import { quantile, table, target, whole } from "./report.ts";

// Rounds differ by a tenth or more, which is the margin that the targets allow.
const [rounds, seconds] = [7, 1];

function cpuSeconds({ pid }) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1]!.split(" ").slice(11, 13);
  return (Number(user) + Number(system)) / 100;
}

/** A file for dnsperf, of names that no other `label` shares. */
export function namesFile({ folder }, label, count) {
  const lines = Array.from({ length: count }, (_, n) => `host${n}.${label}.example.org A\n`);
  writeFileSync(`${folder}/names`, lines.join(""));
  return `${folder}/names`;
}

/** Only NOERROR counts, so that failing fast earns nothing. */
export async function dnsperf(peer, file, options) {
  const before = cpuSeconds(peer);
  const { stdout } = await $({
    quiet: true,
  })`dnsperf -s ${peer.server.host} -p ${peer.server.port} -d ${file} ${options}`;
  const read = (pattern) => Number(pattern.exec(stdout)?.[1] ?? 0);
  const answered = read(/NOERROR (\d+)/);
  return {
    rate: answered / read(/Run time \(s\): +([\d.]+)/),
    microseconds: ((cpuSeconds(peer) - before) * 1e6) / answered,
    slowestMs: read(/Average Latency.*max ([\d.]+)/) * 1000,
    failed: read(/Queries sent: +(\d+)/) - answered,
  };
}

/** The programs take turns, so that a busy spell on the machine falls on all alike. The first round only warms up. */
async function compare(running, fileFor, options) {
  const runs = Object.fromEntries(running.map(([name]) => [name, [] as any[]]));
  for (let round = 0; round <= rounds; round++) {
    const file = fileFor(round);
    for (const [name, peer] of running) {
      const run = await dnsperf(peer, file, [...options, "-t", 1, "-l", round === 0 ? 1 : seconds]);
      if (round > 0) runs[name].push(run);
    }
  }
  const median = (name, figure) => quantile(runs[name]?.map((run) => run[figure]) ?? [], 0.5) ?? Number.NaN;
  const failed = (name) => runs[name].reduce((sum, run) => sum + run.failed, 0);
  return {
    against: (name, own = "croft") => median(own, "rate") / median(name, "rate"),
    cells: (name) =>
      runs[name] ? [median(name, "rate"), median(name, "microseconds"), failed(name)].map(whole) : ["–", "–", "–"],
  };
}

const blocking = (name) => `${name}, a million names blocked`;

export async function throughput(setting, names) {
  await using started = new AsyncDisposableStack();
  const running: any[] = [];
  for (const name of names) running.push([name, started.use(await peers[name](setting))]);
  const { certificate } = setting;
  const forwarders = running.filter(([name]) => name !== "node:dgram");
  const list = millionNames(certificate);
  for (const name of ["croft", "dnsmasq"]) {
    running.push([blocking(name), started.use(await peers[name]({ ...setting, list }))]);
  }
  const popular = namesFile(certificate, "hit", 1000);
  // A timed round on a busy machine would not get through every name, and misses would then count as hits.
  for (const [, peer] of running) await dnsperf(peer, popular, ["-q", 50, "-n", 1]);
  const hits = await compare(running, () => popular, ["-q", 100]);
  const misses = await compare(forwarders, (round) => namesFile(certificate, `miss${round}`, 100_000), [
    "-q",
    50,
    "-n",
    1,
  ]);

  table(
    ["Program", "Hits/s", "CPU µs a hit", "Unanswered", "Misses/s", "CPU µs a miss", "Unanswered"],
    running.map(([name]) => [name, ...hits.cells(name), ...misses.cells(name)]),
  );
  const withList = (name) => hits.against(name, blocking("croft"));
  return [
    target("Cache hits", "at least 0.9× node:dgram", hits.against("node:dgram"), (ratio) => ratio >= 0.9),
    ...["dnss", "dnscrypt-proxy"].map((name) =>
      target("Cache hits", `ahead of ${name}`, hits.against(name), (ratio) => ratio > 1),
    ),
    target("Cache hits with a million names blocked", "ahead of dnss", withList("dnss"), (ratio) => ratio > 1),
    target("The same", "level with dnsmasq", withList(blocking("dnsmasq")), (ratio) => ratio >= 0.95),
    target("Misses", "at least 0.8× dnss", misses.against("dnss"), (ratio) => ratio >= 0.8),
  ];
}
