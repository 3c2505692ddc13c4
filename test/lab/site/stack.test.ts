import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { ensurePackages } from "../../../lab/packages.ts";
import { parseEndpoint } from "../../../services/runtime/settings.ts";
import { editConverter } from "../support/converter-code.ts";
import {
  addresses,
  docker,
  editStack,
  ensureLab,
  inLab,
  plan,
  pulumi,
  pulumiUp,
  resolverQueries,
  secrets,
  stackFile,
  stateFile,
  stationName,
} from "../support/lab.ts";
import { runningConfig, typeAtSwitch } from "../support/switch-terminal.ts";

const parts = ["dns", "kafka", "relay", "tor"];
const container = (part) => `croft-lab-${part}`;
const inspect = async (part) => JSON.parse(await docker("inspect", container(part)))[0];
const refreshPreview = () => pulumi("refresh", "--preview-only", "--expect-no-changes");
const kcat = (words) => inLab(["kcat", "-b", addresses().kafka, "-q", ...words]);

/** The parts whose containers are other ones once `work` is done. */
async function replacedBy(work) {
  const ids = () => Promise.all(parts.map(async (part) => (await inspect(part)).Id));
  const before = await ids();
  await work();
  const after = await ids();
  return parts.filter((_, index) => before[index] !== after[index]);
}

async function lookUp(name) {
  const { host, port } = parseEndpoint(addresses().dns);
  return (await inLab(["dig", `@${host}`, "-p", `${port}`, "+tries=1", "+time=30", name])).stdout;
}

const freshName = () => `${randomUUID()}.example.org`;
const resolvesAgain = () =>
  vi.waitFor(async () => expect(await lookUp(freshName())).toContain(plan.exampleAddress), {
    timeout: 120_000,
    interval: 1000,
  });

beforeAll(async () => {
  await ensurePackages({ kcat: "kcat", dig: "bind9-dnsutils" });
  await ensureLab();
});

describe("a site that is up", () => {
  test("is not changed by a second up, and a refresh finds nothing", async () => {
    expect(await replacedBy(() => pulumiUp("--expect-no-changes"))).toEqual([]);
    const { exitCode, stdall } = await refreshPreview();
    expect(exitCode, stdall).toBe(0);
  });

  test.each(parts)("runs %s healthy, unprivileged and bounded", async (part) => {
    const { State, HostConfig } = await inspect(part);
    expect(State.Health.Status).toBe("healthy");
    expect(HostConfig.RestartPolicy.Name).toBe("unless-stopped");
    expect(HostConfig.Memory).toBeGreaterThan(0);
    expect(HostConfig.LogConfig.Config).toEqual({ "max-size": "10m", "max-file": "3" });
    const status = await docker("exec", container(part), "cat", "/proc/1/status");
    expect(status).toMatch(/^Uid:\t10001\t10001/m);
    expect(status).toMatch(/^CapBnd:\t0+$/m);
    expect(status).toMatch(/^NoNewPrivs:\t1$/m);
    const published = Object.values<any>(HostConfig.PortBindings ?? {}).flat();
    expect([...new Set(published.map(({ HostIp }) => HostIp))]).toEqual(part === "tor" ? [] : ["127.0.0.1"]);
  });

  test("has no secret as plain text in its state, its stack file, its output, its logs or docker inspect", async () => {
    const settings = JSON.parse(await docker("exec", container("dns"), "cat", "/etc/croft/settings.json"));
    const hidden = [...Object.values(secrets()), settings.control.password];
    expect(hidden).toEqual(Array(4).fill(expect.stringMatching(/^[\da-f]{20,}$/)));

    // A diff that replaces every container shows the most.
    const diff = await pulumi("preview", "--diff", "--show-sames", "--show-config", "--replace", "**Container::*");
    expect(diff.stdout).toContain("[secret]");
    const places = {
      state: readFileSync(stateFile, "utf8"),
      stackFile: readFileSync(stackFile, "utf8"),
      diff: diff.stdall,
      outputs: (await pulumi("stack", "output", "--json")).stdall,
      inspect: await docker("inspect", ...parts.map(container)),
      logs: (await Promise.all(parts.map((part) => inLab(["docker", "logs", container(part)])))).join("\n"),
    };
    const leaks = Object.entries(places).filter(([, text]) => hidden.some((secret) => text.includes(secret)));
    expect(leaks.map(([place]) => place)).toEqual([]);
  });

  test("keeps Tor's ports from the uplink, and the converter from all but Tor", async () => {
    const connects = async (part, host, port) =>
      (await inLab(["docker", "exec", container(part), "timeout", "4", "bash", "-c", `: <>/dev/tcp/${host}/${port}`]))
        .ok;
    const networks = (await inspect("tor")).NetworkSettings.Networks;
    const [inner, outer] = ["croft-lab-tor-inner", "croft-labnet"].map((name) => networks[name].IPAddress);
    const attempts = {
      "dns → Tor": connects("dns", inner, 9050),
      "relay → resolver": connects("relay", plan.resolver.address, 443),
      "dns → resolver": connects("dns", plan.resolver.address, 443),
      "relay → Tor's SOCKS": connects("relay", outer, 9050),
      "relay → Tor's control": connects("relay", outer, 9051),
      "relay → Tor's inner address": connects("relay", inner, 9050),
    };
    const made = await Promise.all(Object.values(attempts));
    expect(Object.keys(attempts).filter((_, index) => made[index])).toEqual(["dns → Tor", "relay → resolver"]);
  });

  test("sends the resolver no query while Tor is stopped", async () => {
    await resolvesAgain();
    await docker("stop", container("tor"));
    onTestFinished(async () => {
      await docker("start", container("tor"));
      await resolvesAgain();
    });
    const heard = (await resolverQueries()).length;
    expect(await lookUp(freshName())).toContain("status: SERVFAIL");
    const dial = ["timeout", "4", "bash", "-c", `: <>/dev/tcp/${plan.resolver.address}/443`];
    expect((await inLab(["docker", "exec", container("dns"), ...dial])).exitCode).toBeOneOf([1, 124]);
    expect((await resolverQueries()).slice(heard)).toEqual([]);
  });
});

describe("a change", () => {
  test("of one DNS setting replaces that container alone, and so does each change of its code", async () => {
    const restore = editStack({ "croft:dns.circuits": 2 });
    onTestFinished(async () => {
      restore();
      await pulumiUp();
    });
    expect(await replacedBy(pulumiUp)).toEqual(["dns"]);
    expect(await docker("exec", container("dns"), "cat", "/etc/croft/settings.json")).toContain('"circuits":2');

    for (const edition of ["first edit", "second edit"]) {
      const undo = editConverter(edition);
      expect(await replacedBy(pulumiUp).finally(undo)).toEqual(["dns"]);
      expect(await docker("logs", container("dns"))).toContain(edition);
    }
    await resolvesAgain();
  });

  test("that replaces Kafka's container keeps its records", async () => {
    const records = async () => (await kcat(["-C", "-e", "-t", "pws_metrics"])).lines().sort();
    const before = await records();
    expect(before.join()).toContain(stationName);
    expect(await replacedBy(() => pulumiUp("--replace", "**Container::kafka-1"))).toEqual(["kafka"]);
    expect(await records()).toEqual(before);
  });

  test("by hand, to the switch and to a container, is found by a refresh and mended by up", async () => {
    const config = await runningConfig();
    await typeAtSwitch("configure terminal", "interface Vlan2", "no ip pim passive", "end");
    await docker("rm", "--force", container("relay"));
    expect(await runningConfig()).not.toBe(config);

    const found = await refreshPreview();
    expect(found.exitCode).not.toBe(0);
    expect(found.stdout).toContain("interface Vlan2: nothing in place of ip pim passive");
    expect(found.stdout).toMatch(/docker:index:Container relay +delete/);

    await pulumiUp("--refresh");
    expect(await runningConfig()).toBe(config);
    expect((await inspect("relay")).State.Health.Status).toBe("healthy");
    expect((await refreshPreview()).exitCode).toBe(0);
  });
});

test("destroy removes the containers, and gives the switch back as it was", async () => {
  onTestFinished(() => pulumiUp("--refresh").then(resolvesAgain));
  const destroy = async () => expect((await pulumi("destroy", "--yes", "--skip-preview")).exitCode).toBe(0);
  await destroy();
  expect(await docker("ps", "--all", "--quiet", "--filter", "label=croft.stack=lab")).toBe("");
  expect(await runningConfig()).not.toMatch(/ip pim|multicast-routing/);

  // A line that croft replaces has to come back.
  await typeAtSwitch("configure terminal", "interface Vlan6", "ip pim dense-mode", "end");
  onTestFinished(() => typeAtSwitch("configure terminal", "interface Vlan6", "no ip pim", "end").then(() => {}));
  const before = await runningConfig();
  const preview = await pulumi("preview");
  expect(preview.stdout).toMatch(/interface Vlan2\s+ip pim passive/);
  expect(await runningConfig()).toBe(before);

  // The switch alone, so as not to wait for the containers again.
  const restore = editStack(Object.fromEntries(parts.map((part) => [`croft:${part}`, undefined])));
  await pulumiUp().finally(restore);
  expect(await runningConfig()).toMatch(/^interface Vlan6\n( .*\n)* ip pim passive$/m);
  await destroy();
  expect(await runningConfig()).toBe(before);
});
