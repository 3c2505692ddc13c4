// What the measures share: the relay as it is bundled for its container, and the means to print a table.
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { serviceContext } from "../../../stacks/docker/context.ts";
import { Rig } from "../../services/weather/rig.ts";

export const rig = new Rig();
const image = rig.folder();
for (const [path, text] of Object.entries(await serviceContext("weather/relay"))) {
  mkdirSync(dirname(`${image}/${path}`), { recursive: true });
  writeFileSync(`${image}/${path}`, text);
}
// As its Dockerfile has them, beside the program's folder.
symlinkSync(`${image}/app/templates`, `${image}/templates`);

export function startRelay(settings, dataDir = rig.folder()) {
  const file = `${dataDir}/settings.json`;
  writeFileSync(file, JSON.stringify({ listen: "127.0.0.1:0", dataDir, ...settings }));
  return rig.process([`${image}/app/main.mjs`, file]);
}

export const peakMegabytes = ({ pid }) => /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1] / 1024;
export const percentile = (numbers, share) => numbers.toSorted((a, b) => a - b)[Math.floor(numbers.length * share)];
export const whole = (number) => Math.round(number).toLocaleString("en");
export const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);

export function heading(...cells) {
  console.log();
  row(...cells);
  row(...cells.map(() => "---"));
}
