// The lab's engine, as if it were another machine's: behind SSH.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { parse, stringify } from "yaml";
import { $ } from "zx";
import { readTemplate } from "../../../files/templates.ts";
import { readLab } from "../../../lab/home.ts";
import { entrance, labEnvironment } from "../../../lab/inside.ts";
import { ensurePackages } from "../../../lab/packages.ts";
import { link } from "../../../site/init/dependency.ts";
import { scratchFolder } from "../../network/rig.ts";
import { checkout, croft } from "../../support/croft.ts";
import { docker, ensureLab, inLab, stackFile, succeeds } from "../support/lab.ts";

const scratch = scratchFolder(afterAll);
const key = join(scratch, "key");

beforeAll(async () => {
  await ensurePackages({ ssh: "openssh-client" });
  await $`ssh-keygen -q -t ed25519 -N "" -f ${key}`;
  await ensureLab();
});

/** The keys of `croft:docker` that reach the engine. `network` is what goes before a command to run it where the client is. */
async function behindSsh(network) {
  const script = `${checkout}test/lab/support/ssh-server.ts`;
  const [command, ...words] = [...network, process.execPath, script, readFileSync(`${key}.pub`, "utf8")];
  const server = spawn(command, words, { env: labEnvironment(readLab()!), stdio: ["pipe", "pipe", "inherit"] });
  onTestFinished(() => void server.kill());
  const port = `${await once(server.stdout, "data")}`.trim();
  const hosts = ["-o", "StrictHostKeyChecking=accept-new", "-o", `UserKnownHostsFile=${scratch}/hosts-${port}`];
  return { host: `ssh://pi@127.0.0.1:${port}`, sshOptions: ["-F", "/dev/null", "-i", key, ...hosts] };
}

function project(name, stack, config) {
  const cwd = scratchFolder();
  const runtime = { name: "nodejs", options: { typescript: false } };
  writeFileSync(join(cwd, "Pulumi.yaml"), stringify({ name, runtime, main: "index.mjs" }));
  writeFileSync(join(cwd, `Pulumi.${stack}.yaml`), stringify({ config }));
  writeFileSync(join(cwd, "index.mjs"), readTemplate("init/index.mjs"));
  writeFileSync(join(cwd, "package.json"), '{ "type": "module" }');
  link(cwd);
  return cwd;
}

test("status works with no Docker socket and no published port in reach", async () => {
  const cwd = project("croft", "lab", { "croft:docker": await behindSsh([]) });
  const status = JSON.parse((await croft(["status", "--json"], { cwd })).stdout);
  expect(status).toMatchObject({ errors: [], dns: { ready: true }, relay: { outbox: { full: false } } });
  expect(status.containers.find(({ name }) => name === "croft-lab-tor").bootstrap.percent).toBe(100);
});

test("a site is built, deployed, checked and destroyed with no Docker socket in reach", async () => {
  const { config } = parse(readFileSync(stackFile, "utf8"));
  const engine = { ...config["croft:docker"], ...(await behindSsh(entrance(readLab()!))) };
  const cwd = project("far", "far", { "croft:docker": engine, "croft:dweet": {} });
  const run = (...command) => succeeds(inLab(command, { cwd, env: { DOCKER_HOST: "unix:///nowhere/docker.sock" } }));
  const containers = () => docker("ps", "--all", "--filter", "label=croft.stack=far", "--format", "{{.Status}}");

  await run("pulumi", "stack", "init", "far");
  await run("pulumi", "up", "--yes", "--skip-preview");
  expect(await containers()).toContain("(healthy)");
  await run("pulumi", "up", "--yes", "--skip-preview", "--refresh", "--expect-no-changes");
  expect((await run("croft", "drift")).stdall).toContain("croft-far-dweet: no drift.");
  await run("pulumi", "destroy", "--yes", "--skip-preview", "--remove");
  expect(await containers()).toBe("");
  await docker("volume", "rm", "croft-far-dweet-data");
});
