// A `pulumi up` that changes nothing, preview included, beside that of an empty program.
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inLab } from "../../lab/support/lab.ts";
import { checkout } from "../../support/croft.ts";
import { scratch } from "../../support/scratch.ts";
import { compare } from "./compare.ts";

async function pulumi(cwd, ...words) {
  const start = performance.now();
  await inLab(["pulumi", ...words, "--non-interactive"], { cwd, nothrow: false });
  return performance.now() - start;
}

export async function unchanged() {
  using project = scratch();
  const empty = project.folder;
  mkdirSync(join(empty, "node_modules", "@pulumi"), { recursive: true });
  symlinkSync(join(checkout, "node_modules/@pulumi/pulumi"), join(empty, "node_modules/@pulumi/pulumi"));
  writeFileSync(join(empty, "package.json"), "{}");
  writeFileSync(join(empty, "index.js"), "");
  writeFileSync(join(empty, "Pulumi.yaml"), "name: empty\nruntime: {name: nodejs, options: {typescript: false}}\n");

  await pulumi(empty, "stack", "select", "--create", "empty");
  try {
    await pulumi(empty, "up", "--yes");
    await compare({
      "`pulumi up` of an empty program": () => pulumi(empty, "up", "--yes"),
      "`pulumi up` of the lab, unchanged": () => pulumi(checkout, "up", "--yes", "--expect-no-changes"),
    });
  } finally {
    await pulumi(empty, "stack", "rm", "--yes", "--force", "empty");
  }
}
