import { setTimeout as sleep } from "node:timers/promises";
import { commandConverter } from "../../../site/dns.ts";
import { ask } from "../../services/dns/rig/index.ts";
import { megabytes } from "./memory.ts";
import { millionNames } from "./million.ts";
import { peers } from "./peers.ts";
import { quantile, table, target, whole } from "./report.ts";
import { dnsperf, namesFile } from "./throughput.ts";

const rounds = 3;

/** From the start of the process to its first answer, and its memory a moment later. */
async function start(name, setting) {
  const since = performance.now();
  await using peer = await peers[name](setting);
  const milliseconds = performance.now() - since;
  if (setting.list && (await ask(peer.server, setting.list.last)).data[0] !== "0.0.0.0") {
    throw new Error(`${name} answered before its list was in force.`);
  }
  await sleep(300);
  return { milliseconds, resident: megabytes(peer.pid, "VmRSS") };
}

async function listCost(name, setting, list) {
  const runs: any[] = [];
  for (let round = 0; round < rounds; round++) {
    runs.push([await start(name, setting), await start(name, { ...setting, list })]);
  }
  const added = (figure) =>
    quantile(
      runs.map(([bare, loaded]) => loaded[figure] - bare[figure]),
      0.5,
    );
  return { seconds: added("milliseconds") / 1000, resident: added("resident") };
}

/** The slowest of 2,000 cache hits a second, while the list is read again and again. */
async function slowestInRefresh(setting, list) {
  const dataDir = `${setting.certificate.folder}/refreshing`;
  await using croft = await peers.croft({ ...setting, list, more: { dataDir } });
  const popular = namesFile(setting.certificate, "hit", 1000);
  await dnsperf(croft, popular, ["-q", 50, "-n", 1]);
  let run;
  const asking = dnsperf(croft, popular, ["-Q", 2000, "-q", 1000, "-l", 6]).then((result) => (run = result));
  let refreshes = 0;
  for (; run === undefined; refreshes++) await commandConverter({ dataDir }, { command: "refresh", force: true });
  await asking;
  console.log(`${refreshes} refreshes left ${run.failed} queries unanswered.\n`);
  return run.failed > 0 ? Number.POSITIVE_INFINITY : run.slowestMs;
}

export async function blocklist(setting) {
  const list = millionNames(setting.certificate);
  const costs = { croft: await listCost("croft", setting, list), dnsmasq: await listCost("dnsmasq", setting, list) };
  table(
    ["A million blocked names", "Added to the start, s", "Added memory, MB"],
    Object.entries(costs).map(([name, { seconds, resident }]) => [name, seconds.toFixed(2), whole(resident)]),
  );
  const atMost = (work, limit, unit, value) =>
    target(
      work,
      `at most ${limit} ${unit}`,
      value,
      (got) => got <= limit,
      (got) => `${got.toFixed(1)} ${unit}`,
    );
  return [
    atMost("Loading a million names", 1.5, "s", costs.croft.seconds),
    atMost("Memory for a million names", 30, "MB", costs.croft.resident),
    atMost("The slowest answer during a refresh", 50, "ms", await slowestInRefresh(setting, list)),
  ];
}
