import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { readTemplate } from "../../../files/templates.ts";
import { link } from "../../../site/init/dependency.ts";
import { scratchFolder } from "../../network/rig.ts";

/** The folder of a Pulumi project that runs this checkout, with one stack file. */
export function project(name, stack, config) {
  const cwd = scratchFolder();
  const runtime = { name: "nodejs", options: { typescript: false } };
  writeFileSync(join(cwd, "Pulumi.yaml"), stringify({ name, runtime, main: "index.mjs" }));
  writeFileSync(join(cwd, `Pulumi.${stack}.yaml`), stringify({ config }));
  writeFileSync(join(cwd, "index.mjs"), readTemplate("init/index.mjs"));
  writeFileSync(join(cwd, "package.json"), '{ "type": "module" }');
  link(cwd);
  return cwd;
}
