import { cpSync, existsSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { $ } from "zx";
import { checkout } from "../../support/croft.ts";

/** Copies what a clone of the checkout would hold, with the changes that are not committed yet. */
export async function copySource(copy) {
  const files = await $({ cwd: checkout, quiet: true })`git ls-files --cached --others --exclude-standard`.lines();
  for (const file of files.filter((file) => existsSync(join(checkout, file))))
    cpSync(join(checkout, file), join(copy, file));
}

/** Runs `npm pack` on a copy of the checkout, made in `folder`, so that the build disturbs nothing. Gives the tarball. */
export async function packCroft(folder) {
  const copy = join(folder, "source");
  await copySource(copy);
  symlinkSync(join(checkout, "node_modules"), join(copy, "node_modules"));
  const packed = await $({ cwd: copy, quiet: true })`npm pack --silent --pack-destination ${folder}`.lines();
  return join(folder, packed.at(-1)!);
}
