// `npm run test:lab`. The site's tests spend most of their time waiting, so the peers' tests run beside them.
import { $ } from "zx";
import { checkout } from "../support/croft.ts";
import { scratch } from "../support/scratch.ts";
import bringUpLab from "./support/global-setup.ts";

const vitest = (project, env = {}) =>
  $({
    cwd: checkout,
    env: { ...process.env, ...env },
    preferLocal: true,
    stdio: "inherit",
    nothrow: true,
  })`vitest run --project ${project}`;

// First and alone, as it builds the tools that both need.
const tearDown = await bringUpLab();
try {
  // Namespaces are named after the state's folder, so this keeps the peers clear of the lab's.
  using state = scratch();
  const [peers, site] = await Promise.all([vitest("peers", { CROFT_STATE: state.folder }), vitest("site")]);
  for (const [project, { ok }] of Object.entries({ peers, site })) {
    console.log(`The ${project} tests ${ok ? "passed" : "FAILED"}.`);
    if (!ok) process.exitCode = 1;
  }
} finally {
  await tearDown();
}
