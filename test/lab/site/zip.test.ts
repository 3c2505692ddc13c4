import { appendFileSync, cpSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { checkout, croft } from "../../support/croft.ts";
import { docker, ensureLab, pulumiUp, withStack } from "../support/lab.ts";

beforeAll(ensureLab);

test("the ZIP job runs once with no network, and again only when an input changes", async () => {
  const folder = mkdtempSync(join(tmpdir(), "croft-zip-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  cpSync(`${checkout}test/services/zip/fixtures`, folder, { recursive: true });
  const [crosswalk, rates, loans] = ["crosswalk.csv", "laucnty11.txt", "LoanStats.csv"].map((name) =>
    join(folder, name),
  );
  const lastRun = () => docker("inspect", "--format", "{{.State.StartedAt}}", "croft-lab-zip");

  await withStack({ "croft:zip": { crosswalk, tables: { unemployment: [rates] }, loans } }, async () => {
    const state = "{{.State.Status}} {{.State.ExitCode}} {{.HostConfig.NetworkMode}}";
    expect(await docker("inspect", "--format", state, "croft-lab-zip")).toBe("exited 0 none");
    await docker("cp", "croft-lab-zip:/data/.", join(folder, "results"));
    const firstColumns = (csv) => csv.split("\n").map((row) => row.split(",").slice(0, 2));
    const table = await croft(["zip", "table", "--crosswalk", crosswalk, rates], { nothrow: false });
    expect(firstColumns(readFileSync(join(folder, "results/unemployment.csv"), "utf8"))).toEqual(
      firstColumns(table.stdout),
    );

    const first = await lastRun();
    await pulumiUp("--refresh", "--expect-no-changes");
    expect(await lastRun()).toBe(first);
    appendFileSync(crosswalk, "\n");
    await pulumiUp();
    expect(await lastRun()).not.toBe(first);
  });
});
