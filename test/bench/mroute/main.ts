// Is reading a table linear in its size?
import { parseMroute } from "../../../network/verify/mroute.ts";
import { tableText } from "../../network/verify/tables.ts";

const tables = [10_000, 100_000].map((count) => {
  const routes = Array.from({ length: count }, (_, at) => ({
    source: `10.${at >> 16}.${(at >> 8) & 255}.${at & 255}`,
    incoming: "Port-channel1",
    outgoing: ["Vlan2", "Vlan6"],
  }));
  return { count, text: tableText(routes), times: [] as number[] };
});

// The sizes take turns, and each turn reads as many routes, so that both pay their share of garbage collection.
for (let round = 0; round < 7; round++) {
  for (const { count, text, times } of tables) {
    const repeats = 100_000 / count;
    const start = process.cpuUsage();
    for (let done = 0; done < repeats; done++) {
      if (parseMroute(text).routes.length !== count) throw new Error("Routes were lost.");
    }
    const { user, system } = process.cpuUsage(start);
    times.push((user + system) / 1000 / repeats);
  }
}

const [small, large] = tables.map(({ times }) => times.toSorted((one, other) => one - other)[3]);
const ratio = large / small;
console.log(`| CPU, 10,000 routes | CPU, 100,000 routes | Ratio | Target |\n|---|---|---|---|`);
console.log(
  `| ${small.toFixed(0)} ms | ${large.toFixed(0)} ms | ${ratio.toFixed(1)}× | at most 12×: ${ratio <= 12 ? "met" : "missed"} |`,
);
