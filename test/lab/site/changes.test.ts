// What `pulumi up` does to a site that is in use.
import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { makeCertificate } from "../../services/dns/rig/certificate.ts";
import { editConverter } from "../support/converter-code.ts";
import { docker, editStack, ensureLab, plan, pulumi, pulumiUp, stateFile, succeeds } from "../support/lab.ts";
import { flawless } from "./changes-flawless.ts";
import { underLoad } from "./changes-load.ts";

const typo = `https://${plan.resolver.host.replace(".", "x.")}/dns-query`;
const containers = async () => (await docker("ps", "--all", "--format", "{{.Names}} {{.ID}}")).split("\n").sort();
const images = async () =>
  (await docker("image", "ls", "--format", "{{.Repository}}:{{.Tag}}", "croft-lab-*")).split("\n").sort();
const trials = () => docker("ps", "--all", "--quiet", "--filter", "label=croft.trial");
const id = (part) => docker("inspect", "--format", "{{.Id}}", `croft-lab-${part}`);

/** What a `pulumi up` prints that has to fail, and to leave the engine's containers as they were. */
async function refused(changes) {
  const before = await containers();
  const restore = editStack(changes);
  const { exitCode, stdall } = await pulumi("up", "--yes", "--skip-preview");
  restore();
  expect(exitCode, stdall).not.toBe(0);
  expect(stdall).not.toMatch(/^\s+at .*:\d+:\d+\)?$/m);
  expect(await containers(), stdall).toEqual(before);
  return stdall;
}

/** The same, and no query or upload may fail meanwhile. */
async function harmless(changes) {
  let output = "";
  expect(await underLoad(async () => (output = await refused(changes)))).toEqual(flawless);
  expect(output).toContain("The old one was left running.");
  return output;
}

let stranger;
beforeAll(async () => {
  await ensureLab();
  stranger = await makeCertificate();
});
afterAll(() => stranger?.[Symbol.dispose]());

describe("a bad change fails, and costs no query and no upload:", () => {
  test("a typo in the upstream, tried twice along with new code, and then undone", async () => {
    const before = await Promise.all([containers(), images()]);
    const undo = editConverter("new code");
    try {
      for (const _ of [1, 2]) expect(await harmless({ "croft:dns.upstream": [typo] })).toContain(new URL(typo).host);
    } finally {
      undo();
    }
    await pulumiUp();
    expect(await Promise.all([containers(), images()])).toEqual(before);
  });

  test("the wrong authority for the converter, and for the relay", async () => {
    const output = await harmless({
      "croft:dns.ca": stranger.certFile,
      "croft:relay.wunderground.ca": stranger.certFile,
    });
    expect(output).toMatch(/croft-lab-dns could not resolve a name: .*TLS failed/);
    expect(output).toContain(`wunderground.ca does not vouch for ${plan.wunderground.host}:443`);
  });

  test("a misspelt option of Tor's", async () => {
    const output = await harmless({ "croft:tor.options.NoSuchOption": true });
    expect(output).toContain("Unknown option 'NoSuchOption'");
  });

  test("options with which Tor bootstraps, and refuses to carry the converter's traffic", async () => {
    const output = await harmless({ "croft:tor.options.RejectPlaintextPorts": 443 });
    expect(output).toContain(`no exit connects to ${plan.resolver.host}:443`);
  });
});

test("an up that is killed in a trial leaves no container behind, and the manual's steps tidy the state", async () => {
  const before = await containers();
  const restore = editStack({ "croft:dns.upstream": [typo] });
  onTestFinished(restore);
  const up = pulumi("up", "--yes", "--skip-preview");
  await vi.waitUntil(() => docker("ps", "--quiet", "--filter", "label=croft.trial"), {
    timeout: 120_000,
    interval: 200,
  });
  await up.kill("SIGKILL");
  await expect.poll(trials, { timeout: 60_000 }).toBe("");
  expect(await containers()).toEqual(before);

  restore();
  await succeeds(pulumi("cancel", "--yes"));
  await succeeds(pulumi("refresh", "--yes", "--skip-preview", "--clear-pending-creates"));
  expect(readFileSync(stateFile, "utf8")).not.toContain("pending_operations");
  expect(await containers()).toEqual(before);
});

test("a good change of Tor costs no query", async () => {
  const before = await id("tor");
  // The same container again, which leaves nothing to undo, takes the same way as a changed one.
  expect(await underLoad(() => pulumiUp("--replace", "**Container::tor"))).toEqual(flawless);
  expect(await id("tor")).not.toBe(before);
});

test("a first converter that cannot resolve is refused, unless the proof is turned off", async () => {
  const restore = editStack({ "croft:dns": undefined });
  await pulumiUp().finally(restore);
  onTestFinished(async () => {
    await pulumiUp();
  });
  expect(await refused({ "croft:dns.upstream": [typo] })).toContain("It was not put into service.");

  onTestFinished(editStack({ "croft:dns.upstream": [typo], "croft:docker.prove": false }));
  expect((await pulumiUp()).stdall).toContain("croft-lab-dns takes over unproved");
  expect(await docker("exec", "croft-lab-dns", "cat", "/etc/croft/settings.json")).toContain(typo);
});
