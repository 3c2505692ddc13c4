import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

const setupFiles = ["test/support/seed.ts"];
// One file at a time: they are heavy, and the site's tests stop and replace the parts of one lab.
const realParts = { setupFiles, fileParallelism: false, testTimeout: 900_000, hookTimeout: 1_800_000 };

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: ["test/lab/**"],
          setupFiles,
          // Much of their time goes in waiting on sockets, so no core is left spare, as by default one is.
          maxWorkers: availableParallelism(),
          // Loading croft afresh for each file would take a third of the run.
          isolate: false,
          unstubEnvs: true,
          restoreMocks: true,
          testTimeout: 30_000,
          hookTimeout: 30_000,
        },
      },
      { test: { name: "peers", include: ["test/lab/peers/*.test.ts"], ...realParts } },
      {
        test: {
          name: "site",
          include: ["test/lab/site/*.test.ts"],
          globalSetup: "test/lab/support/global-setup.ts",
          ...realParts,
        },
      },
    ],
  },
});
