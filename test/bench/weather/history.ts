// Ten years of one station that reports every 16 s: the size of its history, and the time to draw and to export it.
import { statSync } from "node:fs";
import { History } from "../../../services/weather/history/history.ts";
import { memoryLog } from "../../services/weather/rig.ts";
import { madeUpWeather } from "./climate.ts";
import { uploadOnce } from "./load.ts";
import { heading, percentile, rig, row, startRelay, whole } from "./relay.ts";

const dayMs = 86_400_000;

/** Detail that would be thinned before the last two weeks is never written. Those two weeks pass a day at a time. */
function fill(file) {
  const history = new History(file, 2 ** 30, memoryLog().log);
  const [weather, end] = [madeUpWeather(), Date.now()];
  const fortnight = end - 14 * dayMs;
  let readings = 0;
  history.save(fortnight);
  for (let at = end - 3653 * dayMs; at < end; at += 16_000) {
    history.record("pws_0", at, weather(at));
    if (++readings % 5400 === 0) history.save(Math.max(at, fortnight));
  }
  history.close();
  return readings;
}

async function timed(work) {
  const start = performance.now();
  return { result: await work(), ms: performance.now() - start };
}

export async function history() {
  const dataDir = rig.folder();
  const readings = fill(`${dataDir}/archive.db`);
  heading("Ten years of one station", "Result");
  row(`${whole(readings)} readings on disk`, `${whole(statSync(`${dataDir}/archive.db`).size / 2 ** 20)} MB`);

  const relay = await startRelay({}, dataDir);
  await uploadOnce(relay.port, 0);
  for (const period of ["year", "month", "week", "day"]) {
    const times = [];
    for (let n = 0; n < 11; n++) {
      const { result, ms } = await timed(() => relay.text(`/?period=${period}`));
      if (!result.includes(`temperature over the last ${period}`)) throw new Error(`The ${period} has no plot.`);
      times.push(ms);
    }
    row(
      `The page with a ${period}'s plots`,
      `${whole(percentile(times, 0.5))} ms; the first time ${whole(times[0])} ms`,
    );
  }

  const { result, ms } = await timed(() => relay.text("/history.csv"));
  const rows = result.trim().split("\n").slice(1);
  const counted = rows.reduce((sum, line) => sum + Number(line.split(",", 4)[3]), 0);
  if (counted !== readings + 1) throw new Error(`The export counts ${counted} of ${readings + 1} readings.`);
  row("All of it as CSV", `${whole(rows.length)} rows in ${(ms / 1000).toFixed(1)} s`);
  await relay.kill();
}
