import { existsSync, writeFileSync } from "node:fs";
import { $ } from "zx";
import { cachePath } from "../../lab/cache.ts";

/** The path of a Python that has these pinned packages, in a cached environment of its own. */
export async function pythonWith(...requirements) {
  const home = cachePath("python", requirements.join("+"));
  if (!existsSync(`${home}/complete`)) {
    await $({ quiet: true })`python3 -m venv --clear ${home}`;
    await $({ quiet: true })`${home}/bin/pip install --quiet ${requirements}`;
    writeFileSync(`${home}/complete`, "");
  }
  return `${home}/bin/python`;
}
