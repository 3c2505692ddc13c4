import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { stringify } from "yaml";
import { scratchFolder } from "../../network/rig.ts";
import { docker, editStack, ensureLab, inLab, secrets, stateFile, stationName } from "../support/lab.ts";

const scratch = scratchFolder(afterAll);
const onLab = (command, ...words) => inLab(["croft", command, "--stack", "lab", ...words]);
const [dns, relay, tor, kafka] = ["dns", "relay", "tor", "kafka"].map((part) => `croft-lab-${part}`);

/** Runs a `docker` command, and its opposite when the test ends. */
async function byHand(change, undo) {
  await docker(...change);
  onTestFinished(() => docker(...undo).then(() => undefined));
}

async function drift() {
  // With no --stack: the project has only one.
  const { exitCode, stdout, stdall } = await inLab(["croft", "drift", "--json"]);
  const found = JSON.parse(stdout).containers.map(({ name, drift }) => [name, drift.map(Object.values)]);
  return { exitCode, stdall, of: Object.fromEntries(found) };
}

beforeAll(ensureLab);

test("doctor finds nothing wrong with the lab, and then the container that holds a port", async () => {
  const sound = await onLab("doctor", "--json");
  expect(JSON.parse(sound.stdout).checks.filter(({ status }) => status === "fail")).toEqual([]);
  expect(sound.stdout).toContain(`In use by ${dns}`);

  const port = (await docker("port", relay, "9080")).split(":").at(-1);
  writeFileSync(join(scratch, "Pulumi.yaml"), "name: other\nruntime: nodejs\n");
  writeFileSync(
    join(scratch, "Pulumi.other.yaml"),
    stringify({ config: { "croft:relay": { publish: `0.0.0.0:${port}` } } }),
  );
  const clash = await inLab(["croft", "doctor", "--stack", "other"], { cwd: scratch });
  expect([clash.exitCode, clash.stdout]).toEqual([2, expect.stringContaining(`taken by the container ${relay}`)]);
  expect(clash.stdout).toContain('Fix: Run "pulumi stack init other"');
});

test("doctor and status do not take the lab for another project's stack of the same name", async () => {
  const cwd = mkdtempSync(join(scratch, "namesake-"));
  writeFileSync(join(cwd, "Pulumi.yaml"), "name: other\nruntime: nodejs\n");
  writeFileSync(join(cwd, "Pulumi.lab.yaml"), stringify({ config: { "croft:tor": {} } }));
  for (const command of ["doctor", "status"]) {
    const { ok, stdall } = await inLab(["croft", command], { cwd });
    expect([ok, stdall]).toEqual([false, expect.stringContaining('The project "croft" already runs a stack named')]);
  }
});

test("status shows the whole site", async () => {
  const { stdout, exitCode } = await onLab("status");
  expect(stdout).toMatch(/croft-lab-tor +healthy .* bootstrapped 100%/);
  expect(stdout).toMatch(/1 of 1 up, on \d Tor circuits/);
  expect(stdout).toMatch(new RegExp(`${stationName} +\\d+ \\w+ ago +[\\d.]+ °C|more, heard from since`));
  expect(stdout).toMatch(/relay → kafka +\d/);
  expect(stdout).toMatch(/core +(pass|idle)/);
  expect(exitCode).toBe(0);
});

test("drift finds what was changed by hand, shows no secret, and changes nothing", async () => {
  const state = readFileSync(stateFile, "utf8");
  const settings = `${relay}:/etc/croft/settings.json`;
  await docker("cp", settings, `${scratch}/original.json`);
  writeFileSync(`${scratch}/edited.json`, `${readFileSync(`${scratch}/original.json`, "utf8")}\n`);
  await byHand(["cp", `${scratch}/edited.json`, settings], ["cp", `${scratch}/original.json`, settings]);
  await byHand(
    ["network", "connect", "croft-lab-tor-inner", relay],
    ["network", "disconnect", "croft-lab-tor-inner", relay],
  );
  const memory = (size) => ["--memory", size, "--memory-swap", size];
  await byHand(
    ["update", ...memory("500m"), "--restart", "no", tor],
    ["update", ...memory("384m"), "--restart", "unless-stopped", tor],
  );
  await byHand(["rename", kafka, "elsewhere"], ["rename", "elsewhere", kafka]);
  await byHand(["rename", dns, "aside"], ["rename", "aside", dns]);
  const image = await docker("inspect", "--format", "{{.Image}}", "aside");
  await byHand(
    ["create", "--name", dns, "--privileged", "--env", "TOKEN=hunter2", "--network", "none", image],
    ["rm", dns],
  );

  const { exitCode, stdall, of } = await drift();
  expect(of[relay]).toEqual([
    ["network croft-lab-tor-inner", null, "joined"],
    ["file /etc/croft/settings.json", "as deployed", "other content"],
  ]);
  expect(of[tor]).toEqual([
    ["restart policy", "unless-stopped", "no"],
    ["memory limit", "384 MiB", "500 MiB"],
    ["memory and swap limit", "384 MiB", "500 MiB"],
  ]);
  expect(of[kafka]).toEqual([["container", "present", null]]);
  expect(of[dns]).toEqual(
    expect.arrayContaining([
      ["state", "running", "created"],
      ["id", expect.any(String), expect.stringContaining("by hand")],
      ["privileged", "false", "true"],
      ["variable TOKEN", null, "set by hand"],
      ["label croft.stack", "lab", null],
      ["file /etc/croft/settings.json", "as deployed", null],
    ]),
  );
  expect(exitCode).toBe(2);
  expect(stdall).not.toMatch(new RegExp(`hunter2|${secrets().station}`));
  expect(readFileSync(stateFile, "utf8")).toBe(state);
});

test("a stopped container, and edits that were never deployed, show in drift and status", async () => {
  onTestFinished(
    editStack({ "croft:dweet": {}, "croft:dns.circuits": 2, "croft:tor.options.MaxCircuitDirtiness": 60 }),
  );
  onTestFinished(() =>
    vi.waitFor(async () => expect(await docker("inspect", "-f", "{{.State.Health.Status}}", relay)).toBe("healthy"), {
      timeout: 90_000,
      interval: 1000,
    }),
  );
  await byHand(["stop", relay], ["start", relay]);

  const [{ of }, status] = await Promise.all([drift(), onLab("status")]);
  expect(of).toEqual({
    [relay]: [["state", "running", expect.stringContaining("stopped")]],
    [dns]: [["croft:dns.circuits", "as in the stack file", "an earlier value"]],
    [tor]: [["croft:tor.options", "as in the stack file", "an earlier value"]],
    [kafka]: [],
    "croft-lab-dweet": [["stack file", "deployed", null]],
  });
  expect(status.stdout).toMatch(/croft-lab-relay +stopped.*croft-lab-dweet +missing/s);
  expect(status.exitCode).toBe(2);
});

test("drift finds nothing once all that is undone", async () => {
  const { exitCode, of } = await drift();
  expect([exitCode, of]).toEqual([0, { [dns]: [], [relay]: [], [tor]: [], [kafka]: [] }]);
});
