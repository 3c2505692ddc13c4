// What `pulumi up` costs a running site. Name one part, `gap` or `unchanged`, to run it alone.
import { readLab } from "../../../lab/home.ts";
import { ensureLab, labIsUp } from "../../lab/support/lab.ts";
import { croft } from "../../support/croft.ts";
import { gap } from "./gap.ts";
import { unchanged } from "./unchanged.ts";

const parts = { gap, unchanged };
const asked = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts);
const unknown = asked.find((name) => !(name in parts));
if (unknown) throw new Error(`There is no part "${unknown}". Choose from: ${Object.keys(parts).join(", ")}.`);

const wasUp = await labIsUp();
try {
  await ensureLab();
  console.log(`On the ${readLab()?.provider} plugins.\n`);
  console.log("| Work | Each run | Median | Against the peer |\n|---|---|--:|--:|");
  for (const name of asked) await parts[name]();
} finally {
  if (!wasUp) await croft(["lab", "down"]);
}
