import { setTimeout as sleep } from "node:timers/promises";
import { ask, startDoh } from "../../services/dns/rig/index.ts";
import { cachingResolver } from "./household.ts";
import { peers } from "./peers.ts";
import { table, target } from "./report.ts";
import { makeTrace, speedUp, traceSeconds } from "./trace.ts";

const households = 5;
/** Five minutes of a household's life. */
const spellMs = 300_000 / speedUp;
const restartAt = traceSeconds * 1000 - spellMs;

/** The counts of hits and of queries in the spell before a restart, and in the one after it. */
async function live(setting, household, persist) {
  using doh = await startDoh(setting.certificate, { respond: cachingResolver() });
  const more = { dataDir: `${setting.certificate.folder}/home-${household}-${persist}`, cache: { persist } };
  const trace = makeTrace(household);
  const run = async (from, to) => {
    await using croft = await peers.croft({ ...setting, upstream: doh.port, more });
    const asked = trace.filter(({ at }) => at >= from && at < to);
    const playing = Promise.all(asked.map(({ at, name }) => sleep(at - from).then(() => ask(croft.server, name))));
    await sleep(to - from - spellMs);
    const before = await croft.status();
    await Promise.all([playing, sleep(spellMs)]);
    const after = await croft.status();
    await croft.stop();
    return { hits: after.results.hit - before.results.hit, queries: after.queries - before.queries };
  };
  return [await run(0, restartAt), await run(restartAt, restartAt + spellMs)];
}

async function hitRates(setting, persist) {
  const homes = await Promise.all(Array.from({ length: households }, (_, n) => live(setting, n, persist)));
  const total = (spell, count) => homes.reduce((sum, home) => sum + home[spell]![count], 0);
  return [0, 1].map((spell) => total(spell, "hits") / total(spell, "queries"));
}

export async function restart(setting) {
  const [warm, cold] = await Promise.all([hitRates(setting, true), hitRates(setting, false)]);
  const percent = (rate) => `${(rate * 100).toFixed(1)}%`;
  table(
    ["Hit rate", "Five minutes before a restart", "Five minutes after"],
    [
      ["With the cache on disk", ...warm.map(percent)],
      ["Without", ...cold.map(percent)],
    ],
  );
  return [
    target("Hit rate after a restart", "at least 0.9× that before", warm[1]! / warm[0]!, (ratio) => ratio >= 0.9),
  ];
}
