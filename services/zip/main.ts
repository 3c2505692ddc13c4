import { readSettings } from "../runtime/sources.ts";
import { runJob } from "./job.ts";
import { zipSettings } from "./settings.ts";

try {
  const file = process.argv[2];
  if (file === undefined) throw new Error("Name a JSON file of settings as the one argument.");
  console.log(await runJob(readSettings("zip", zipSettings, { file })));
} catch (error) {
  console.error(`zip: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
}
