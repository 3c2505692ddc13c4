// What `pulumi up` does to a site that is in use.
import { readFileSync, writeFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { ensurePackages } from "../../../lab/packages.ts";
import { makeCertificate } from "../../services/dns/rig/certificate.ts";
import { checkout } from "../../support/croft.ts";
import { addresses, docker, editStack, ensureLab, inLab, plan, pulumi, pulumiUp, withStack } from "../support/lab.ts";
import { underLoad } from "./changes-load.ts";

const typo = `https://${plan.resolver.host.replace(".", "x.")}/dns-query`;
const containers = async () => (await docker("ps", "--all", "--format", "{{.Names}} {{.ID}}")).split("\n").sort();
const images = async () =>
  (await docker("image", "ls", "--format", "{{.Repository}}:{{.Tag}}", "croft-lab-*")).split("\n").sort();
const trials = () => docker("ps", "--all", "--quiet", "--filter", "label=croft.trial");
const id = (part) => docker("inspect", "--format", "{{.Id}}", `croft-lab-${part}`);
const flawless = {
  known: { NOERROR: expect.any(Number) },
  fresh: { NOERROR: expect.any(Number) },
  uploads: { success: expect.any(Number) },
};
const outcomes = ({ known, fresh, uploads }) => ({ known, fresh, uploads });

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
  expect(outcomes(await underLoad(async () => (output = await refused(changes))))).toEqual(flawless);
  expect(output).toContain("The old one was left running.");
  return output;
}

let stranger;
beforeAll(async () => {
  await ensurePackages({ kcat: "kcat" });
  await ensureLab();
  stranger = await makeCertificate();
});
afterAll(() => stranger?.[Symbol.dispose]());

describe("a bad change fails, and costs no query and no upload:", () => {
  test("a typo in the upstream, tried twice along with new code, and then undone", async () => {
    const [source, before] = [`${checkout}services/dns/main.ts`, await Promise.all([containers(), images()])];
    const code = readFileSync(source, "utf8");
    writeFileSync(source, `console.log("new code");\n${code}`);
    try {
      for (const _ of [1, 2]) expect(await harmless({ "croft:dns.upstream": [typo] })).toContain(new URL(typo).host);
    } finally {
      writeFileSync(source, code);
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

  test("a misspelt option of Tor's, and an address that the host does not have", async () => {
    const output = await harmless({ "croft:tor.options.NoSuchOption": true, "croft:relay.publish": "192.0.2.77" });
    expect(output).toContain("Unknown option 'NoSuchOption'");
    expect(output).toContain("croft-lab-relay could not publish a port on 192.0.2.77");
  });

  test("options with which Tor bootstraps, and refuses to carry the converter's traffic", async () => {
    const output = await harmless({ "croft:tor.options.RejectPlaintextPorts": 443 });
    expect(output).toContain(`no exit connects to ${plan.resolver.host}:443`);
  });
});

test("an up that is killed in a trial leaves no container behind", async () => {
  const before = await containers();
  onTestFinished(editStack({ "croft:dns.upstream": [typo] }));
  const up = inLab(["pulumi", "up", "--yes", "--skip-preview", "--non-interactive"], { detached: true });
  await vi.waitUntil(() => docker("ps", "--quiet", "--filter", "label=croft.trial"), {
    timeout: 120_000,
    interval: 200,
  });
  await up.kill("SIGKILL");
  await expect.poll(trials, { timeout: 60_000 }).toBe("");
  expect(await containers()).toEqual(before);
  await pulumi("cancel", "--yes");
  await pulumi("refresh", "--yes", "--skip-preview", "--clear-pending-creates");
});

test("a good change of Tor costs no query", async () => {
  const before = await id("tor");
  // The same container again, which leaves nothing to undo, takes the same way as a changed one.
  expect(outcomes(await underLoad(() => pulumiUp("--replace", "**Container::tor")))).toEqual(flawless);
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

test("three brokers are replaced one at a time, and every upload reaches Kafka", async () => {
  await withStack({ "croft:kafka.brokers": 3 }, async () => {
    const since = await docker("info", "--format", "{{.SystemTime}}");
    const load = await underLoad(() => pulumiUp("--replace", "**Container::kafka-*"));
    expect(outcomes(load)).toEqual(flawless);

    const until = await docker("info", "--format", "{{.SystemTime}}");
    const events = await docker(
      "events",
      "--since",
      since,
      "--until",
      until,
      "--format",
      "{{.Action}} {{.Actor.Attributes.name}}",
    );
    const steps = events.match(/^(die|health_status: healthy) croft-lab-kafka-\d$/gm);
    const order = steps.filter((step) => step.startsWith("die")).map((step) => step.slice(4));
    expect(order.toSorted()).toEqual([1, 2, 3].map((n) => `croft-lab-kafka-${n}`));
    expect(steps).toEqual(order.flatMap((name) => [`die ${name}`, `health_status: healthy ${name}`]));

    const kcat = ["kcat", "-b", addresses().kafka, "-q", "-C", "-e", "-t", "pws_metrics", "-f", "%k %s\\n"];
    const delivered = async () =>
      new Set((await inLab(kcat)).lines().filter((line) => line.startsWith(`${load.station} `))).size;
    await expect.poll(delivered, { timeout: 180_000, interval: 2000 }).toBe(load.uploads.success);
  });
});
