// A plan between two large configurations, from their text to its commands and their rollback, beside hier_config's.
import { join } from "node:path";
import { $ } from "zx";
import { parseSavedState, planFor, switchSchema } from "../../../network/index.ts";
import { networkPython } from "../../lab/peers/switch-programs.ts";
import { campusConfiguration } from "../switch/configuration.ts";

const rounds = 5;
const median = (values) => values.toSorted((one, other) => one - other)[values.length >> 1];
const python = await networkPython();

function withCroft({ running, wanted }) {
  const start = performance.now();
  const intent = switchSchema.parse({ config: wanted, own: ["ip route", "ip helper-address"] });
  const { commands } = planFor(intent, parseSavedState(running));
  return { milliseconds: performance.now() - start, commands: commands.length };
}

const withHierConfig = (pair) =>
  $({ input: JSON.stringify(pair) })`${python} ${join(import.meta.dirname, "peer.py")}`.json();

const sizes = [5_000, 50_000].map((lines) => ({
  lines,
  pair: { running: campusConfiguration(lines), wanted: campusConfiguration(lines, { changed: true }) },
  croft: [] as any[],
  peer: [] as any[],
}));
for (let round = 0; round < rounds; round++) {
  for (const { pair, croft, peer } of sizes) {
    croft.push(withCroft(pair));
    peer.push(await withHierConfig(pair));
  }
}

console.log("| Lines | croft | hier_config | Ratio | croft's first round |\n|--:|---|---|--:|--:|");
for (const { lines, croft, peer } of sizes) {
  const time = (runs) => median(runs.map(({ milliseconds }) => milliseconds));
  const cell = (runs) => `${time(runs).toFixed(0)} ms, ${runs[0].commands} commands`;
  const ratio = `${(time(peer) / time(croft)).toFixed(1)}×`;
  console.log(`| ${lines} | ${cell(croft)} | ${cell(peer)} | ${ratio} | ${croft[0].milliseconds.toFixed(0)} ms |`);
}
