import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { it } from "vitest";
import { stringify } from "yaml";
import { recipe, rig, scratchFolder } from "../network/rig.ts";
import { croft } from "../support/croft.ts";

const saved = fileURLToPath(new URL("../network/ios/fixtures/core.cfg", import.meta.url));

/** Runs croft on an intent file with these switches. */
function site(switches, whenDone) {
  const folder = scratchFolder(whenDone);
  writeFileSync(`${folder}/switches.yaml`, stringify({ switches }, { aliasDuplicateObjects: false }));
  const env = { ...process.env, XDG_STATE_HOME: folder };
  return (command, ...flags) => croft([command, "-f", `${folder}/switches.yaml`, ...flags], { env });
}

it.concurrent("plans and finds drift in a saved file, with no credentials", async ({ expect, onTestFinished }) => {
  const run = site({ core: { password: { env: "CROFT_UNSET" }, upnp: { ...recipe, clients: [2] } } }, onTestFinished);
  const plan = await run("plan", "--running-config", saved, "--json");
  expect([plan.exitCode, JSON.parse(plan.stdout)]).toMatchObject([
    0,
    { switches: [{ name: "core", commands: { length: 5 }, rollback: { length: 5 } }] },
  ]);
  const drift = await run("drift", "--running-config", saved, "--json");
  expect(drift.exitCode).toBe(2);
  expect(JSON.parse(drift.stdout).switches[0].drift).toContainEqual({
    where: "interface Vlan2",
    expected: "ip pim passive",
    actual: null,
  });
});

it.concurrent("names the file's line for an obstacle, and refuses foreign text", async ({ expect, onTestFinished }) => {
  const run = site({ core: { upnp: { ...recipe, clients: [9] } } }, onTestFinished);
  expect(await run("plan", "--running-config", saved)).toMatchObject({
    exitCode: 1,
    stderr: expect.stringMatching(/^core: Vlan9 is not on the switch \(.*switches.yaml:8\)\. Create it/),
  });
  const foreign = await run("drift", "--running-config", fileURLToPath(new URL("../../package.json", import.meta.url)));
  expect(foreign).toMatchObject({
    exitCode: 1,
    stdout: "",
    stderr: expect.stringContaining("not an IOS configuration"),
  });
});

it.concurrent("applies only when told to, and to the others when one switch fails", async ({
  expect,
  onTestFinished,
}) => {
  const bad = await rig({}, { password: "wrong" }, onTestFinished);
  const good = await rig({}, {}, onTestFinished);
  const run = site({ bad: bad.input, good: good.input }, onTestFinished);
  expect(await run("apply", "--switch", "good")).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining("--yes"),
  });
  expect(good.running()).not.toContain(" ip pim passive");

  const applied = await run("apply", "--yes", "--json", "--concurrency", "1");
  expect(applied).toMatchObject({ exitCode: 1, stderr: expect.stringContaining("[2/2] good: done") });
  expect(JSON.parse(applied.stdout).switches).toMatchObject([
    { name: "bad", error: expect.stringContaining("refused admin"), state: "unchanged" },
    { name: "good", save: "saved" },
  ]);
  expect(await run("drift", "--switch", "good")).toMatchObject({ exitCode: 0, stdout: "good: no drift.\n" });
});

it.concurrent("rolls back on Ctrl-C", async ({ expect, onTestFinished }) => {
  const onCommand = (line) => line === "ip pim sparse-dense-mode" && applying.child.kill("SIGINT");
  const { input, running } = await rig({ onCommand, latencyMs: 20 }, {}, onTestFinished);
  const before = running();
  const run = site({ core: input }, onTestFinished);
  const applying = run("apply", "--yes");
  expect(await applying).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining("Interrupted. The switch was rolled back"),
  });
  expect(running()).toEqual(before);
});
