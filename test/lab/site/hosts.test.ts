// Small sites on the lab's engine, disguised as the hosts that people have.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { readLab } from "../../../lab/home.ts";
import { scratchFolder } from "../../network/rig.ts";
import { hosts } from "../../stacks/hosts.ts";
import { docker, ensureLab, inLab, plan, stackFile, succeeds } from "../support/lab.ts";
import { project } from "../support/project.ts";

beforeAll(ensureLab);

async function disguised(info) {
  const socket = `${scratchFolder()}/docker.sock`;
  const real = readLab()!.engine!.host.replace("unix://", "");
  const script = `${import.meta.dirname}/../support/engine-disguise.ts`;
  const proxy = spawn(process.execPath, [script, socket, real, JSON.stringify(info)], { stdio: ["pipe", "pipe", 2] });
  await once(proxy.stdout, "data");
  return { host: `unix://${socket}`, stop: () => proxy.stdin.end() };
}

/** A stack that is removed when the test ends. `run` runs a command in its project. */
async function siteOn(info, stack, parts) {
  const { host, stop } = await disguised(info);
  const { images } = parse(readFileSync(stackFile, "utf8")).config["croft:docker"];
  const cwd = project(stack, stack, { "croft:docker": { host, images }, ...parts });
  const run = (...command) => inLab(command, { cwd });
  await succeeds(run("pulumi", "stack", "init", stack));
  onTestFinished(async () => {
    await run("pulumi", "destroy", "--yes", "--skip-preview", "--remove");
    stop();
    await inLab(["docker", "volume", "rm", `croft-${stack}-dweet-data`]);
  }, 300_000);
  return { run, file: `${cwd}/Pulumi.${stack}.yaml` };
}

const up = ["pulumi", "up", "--yes", "--skip-preview"];

const hub = { "croft:dweet": { publish: "127.0.0.1:19081" } };
const hubFacts = () => docker("inspect", "--format", "{{.Id}} {{.HostConfig.LogConfig.Config.tag}}", "croft-odd-dweet");

async function expectUntouchedSiteToStay(run) {
  const before = await hubFacts();
  expect(before).toContain("{{.Name}}");
  await succeeds(run(...up, "--refresh", "--expect-no-changes"));
  await succeeds(run("croft", "drift", "--stack", "odd"));
  expect(await hubFacts()).toBe(before);
}

test("a Pi with Docker from snap earns one warning of each, and its site never changes by itself", async () => {
  const { run } = await siteOn({ ...hosts.pi, ...hosts.snap }, "odd", hub);
  const { stdout } = await succeeds(run(...up));
  const { checks } = JSON.parse((await run("croft", "doctor", "--json")).stdout);
  const warnings = checks.filter(({ check }) => ["memory", "snap"].includes(check));
  expect(warnings.map(({ status }) => status)).toEqual(["warn", "warn"]);
  for (const { detail } of warnings) expect(stdout.split("Diagnostics:")[1].split(detail)).toHaveLength(2);
  await expectUntouchedSiteToStay(run);
});

test("nor does a NAS's, and where the host's addresses are out of sight, a wrong one is tried first", async () => {
  const { run, file } = await siteOn({ ...hosts.nas, Name: "virtual" }, "odd", hub);
  await succeeds(run(...up));
  await expectUntouchedSiteToStay(run);

  const before = await hubFacts();
  writeFileSync(file, readFileSync(file, "utf8").replace("127.0.0.1:19081", "192.0.2.77:19081"));
  const { ok, stdall } = await run(...up);
  expect([ok, stdall]).toEqual([false, expect.stringContaining("could not publish a port on 192.0.2.77")]);
  expect(await hubFacts()).toBe(before);
});

test("`up` refuses a host in the words of `doctor`, and has made nothing", async () => {
  const info = { ...hosts.oldContainerd, OSType: "windows" };
  const { run } = await siteOn(info, "unfit", { "croft:tor": {}, "croft:dweet": { publish: "192.0.2.77" } });
  const { checks } = JSON.parse((await run("croft", "doctor", "--json")).stdout);
  const failures = checks.filter(({ status }) => status === "fail");
  expect(failures.map(({ check }) => check)).toEqual(["platform", "image store", "address 192.0.2.77"]);
  const { ok, stdall } = await run(...up);
  expect(ok).toBe(false);
  for (const { detail, fix } of failures) expect(stdall).toContain(`${detail} ${fix}`);
  for (const kind of ["container", "network", "volume", "image"])
    expect(await docker(kind, "ls")).not.toContain("croft-unfit");
});

test("the setting that doctor gives lets a container start before its address is there", async (context) => {
  context.skip(!readLab()!.engine!.namespace, "it changes the host's network, so it needs the lab's own engine");
  const [address, setting] = ["192.0.2.53", "/proc/sys/net/ipv4/ip_nonlocal_bind"];
  const shell = (script) => inLab(["sh", "-c", script]);
  onTestFinished(async () => {
    await shell(`docker rm --force late; echo 0 >${setting}; ip address del ${address}/32 dev lo`);
  });
  const image = await docker("inspect", "--format", "{{.Image}}", plan.resolver.container);
  const server = 'http.createServer((_, reply) => reply.end("back")).listen(80)';
  await docker("create", "--name=late", `--publish=${address}:80:80`, "--entrypoint=node", image, "-e", server);
  expect((await shell("docker start late")).stderr).toContain("cannot assign requested address");

  await succeeds(shell(`echo 1 >${setting} && docker start late && ip address add ${address}/32 dev lo`));
  const ask = `fetch("http://${address}").then((reply) => reply.text()).then(console.log)`;
  await expect.poll(async () => (await inLab(["node", "-e", ask])).stdout, { timeout: 60_000 }).toBe("back\n");
});

test("Tor keeps an old circuit for the same credentials, and gives new ones another", async () => {
  const script = readFileSync(`${import.meta.dirname}/tor-circuits.sh`, "utf8");
  const output = await docker("exec", "croft-lab-tor", "bash", "-c", script, "circuits", plan.resolver.address);
  expect(output).toMatch(/^(\d+)\n(\1\n){4}(?!\1$)\d+$/);
});
