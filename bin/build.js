// Compiles the package into dist/, with the templates beside the code as they are in a checkout.
import { cpSync, rmSync } from "node:fs";
import { $ } from "zx";

// `npx croft` in a checkout has npm run this too, and the command there runs from source.
if (process.env.npm_command !== "exec") {
  rmSync("dist", { recursive: true, force: true });
  await $({ stdio: "inherit", preferLocal: true })`tsc --project tsconfig.build.json`;
  cpSync("templates", "dist/templates", { recursive: true });
}
