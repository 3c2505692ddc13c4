import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { $ } from "zx";
import { checkout } from "../../support/croft.ts";
import { pythonWith } from "../../support/python.ts";
import { docker, ensureLab, inLab, secrets, stackFile } from "../support/lab.ts";
import { packCroft } from "./tarball.ts";

const root = mkdtempSync(join(tmpdir(), "croft-package-"));
const site = join(root, "barn");
const croft = join(site, "node_modules/.bin/croft");
const outside = (cwd) => $({ cwd, quiet: true });
const read = (...path) => readFileSync(join(...path), "utf8");
let tarball;

async function run(cwd, ...command) {
  const result = await inLab(command, { cwd });
  expect(result.exitCode, result.stdall).toBe(0);
  return result.stdout;
}

async function removeStack(cwd, stack) {
  await inLab(["pulumi", "destroy", "--yes", "--skip-preview", "--remove", "--stack", stack], { cwd });
  const volumes = await docker("volume", "ls", "--quiet", "--filter", `label=croft.stack=${stack}`);
  if (volumes !== "") await docker("volume", "rm", ...volumes.split("\n"));
}

beforeAll(async () => {
  tarball = await packCroft(root);
  mkdirSync(site);
  await outside(site)`npm install --prefix . --prefer-offline --no-audit --no-fund ${tarball}`;
  await ensureLab();
});

afterAll(() => rmSync(root, { recursive: true, force: true }));

describe("croft init, from the tarball in an empty folder", () => {
  beforeAll(() => run(site, croft, "init", "--stack", "barn"));
  afterAll(() => removeStack(site, "barn"));

  test("writes files that a JSON Schema validator accepts, and a schema that catches a wrong key", async () => {
    const check = [await pythonWith("check-jsonschema==0.39.0"), "-m", "check_jsonschema"];
    const validate = (file) => outside(site)({ nothrow: true })`${check} --schemafile croft.schema.json ${file}`;
    await outside(site)`${check} --builtin-schema vendor.github-workflows .github/workflows/site.yml`;
    expect(read(site, "Pulumi.barn.yaml")).toMatch(/password:\s+\{?secure:/);
    expect(read(site, "Pulumi.barn.yaml")).not.toContain(secrets().switch);
    expect([(await validate("Pulumi.barn.yaml")).ok, (await validate(stackFile)).ok]).toEqual([true, true]);

    writeFileSync(join(root, "wrong.yaml"), read(site, "Pulumi.barn.yaml").replace("upstream:", "upstrem:"));
    expect((await validate("../wrong.yaml")).stdout).toContain("'upstrem' was unexpected");
  });

  test("is followed by plain `pulumi up`, which provisions a site on the lab's engine and emulator", async () => {
    await run(site, "pulumi", "up", "--yes");
    const lookup = `const r = new dns.promises.Resolver({ timeout: 5000 }); r.setServers(["127.0.0.1:5300"]); r.resolve4("example.com").then((a) => console.log(a[0]))`;
    expect(await run(site, "node", "-e", lookup)).toMatch(/^\d+(\.\d+){3}\n$/);
    expect(JSON.parse(await run(site, croft, "status", "--json"))).toMatchObject({
      containers: [
        { name: "croft-barn-tor", state: "healthy" },
        { name: "croft-barn-dns", state: "healthy" },
      ],
      switches: [{ name: "core" }],
    });
    expect(await run(site, "pulumi", "stack", "output", "switches")).toContain("Vlan6");
  });

  test("writes a program that names a mistake in the stack file, and then removes nothing", async () => {
    const sound = read(site, "Pulumi.barn.yaml");
    onTestFinished(() => writeFileSync(join(site, "Pulumi.barn.yaml"), sound));
    writeFileSync(join(site, "Pulumi.barn.yaml"), sound.replace("upstream:", "upstrem:"));
    const { ok, stdall } = await inLab(["pulumi", "up", "--yes", "--skip-preview"], { cwd: site });
    expect([ok, stdall]).toEqual([false, expect.stringMatching(/Pulumi.barn.yaml:\d+: .*Did you mean "upstream"/)]);
    expect(stdall).not.toMatch(/delet|Warning|^\s+at /m);
  });

  test("writes a workflow whose commands pass in a clone, where the first tarball is gone", async () => {
    const clone = join(root, "runner", "work");
    await outside(site)`git init --quiet && git add --all`;
    await outside(site)`git -c user.name=test -c user.email=test@example.com commit --quiet --no-gpg-sign -m site`;
    await outside(root)`git clone --quiet ${site} ${clone}`;
    rmSync(tarball);

    const { rehearse, drift } = parse(read(clone, ".github/workflows/site.yml")).jobs;
    const commandsOf = ({ steps }) => steps.flatMap((step) => step.run ?? []);
    const [install, rehearsal] = commandsOf(rehearse);
    await outside(clone)`npm_config_prefer_offline=true bash -c ${install}`;
    expect((await outside(clone)`bash -c ${rehearsal}`).stdout).toContain("4 flows proven");
    expect(commandsOf(drift)[0]).toBe(install);
    expect(await run(clone, "bash", "-c", commandsOf(drift)[1])).toContain("croft-barn-dns: no drift.");
  });
});

test("the manual's own Pulumi program type-checks and deploys", async () => {
  const own = join(site, "own");
  const manual = read(checkout, "docs/site.md").split("## Your own Pulumi program")[1];
  const [project, program] = [/```yaml\n(.*?)```/s, /```ts\n(.*?)```/s].map((block) => block.exec(manual)![1]);
  expect(program.trim().split("\n").length).toBeLessThanOrEqual(10);
  const { host, port, hostKey } = parse(read(stackFile)).config["croft:switches"].core;
  const source = program.replace('host: "192.168.1.1"', `...${JSON.stringify({ host, port, hostKey })}`);
  mkdirSync(own);
  writeFileSync(join(own, "Pulumi.yaml"), project);

  const options = ["--noEmit", "--strict", "--module", "nodenext", "--skipLibCheck"];
  const typeCheck = (text) => {
    writeFileSync(join(own, "index.mts"), text);
    return outside(own)({ nothrow: true })`${checkout}node_modules/.bin/tsc ${options} index.mts`;
  };
  expect((await typeCheck(source.replace("clients", "client"))).stdout).toContain("'client' does not exist");
  expect((await typeCheck(source)).stdall).toBe("");

  await run(own, "pulumi", "stack", "init", "own");
  onTestFinished(() => removeStack(own, "own"));
  await inLab(["pulumi", "config", "set", "--secret", "password"], { cwd: own, input: secrets().switch });
  expect(await run(own, "pulumi", "up", "--yes", "--skip-preview")).toMatch(/Switch core +created/);
  await run(own, "pulumi", "refresh", "--preview-only", "--expect-no-changes");
});

test("the package gives the parsers and the emulator", async () => {
  const script = `
    import { startEmulator } from "croft/emulator";
    import { parseConfig } from "croft/network";
    const emulator = await startEmulator({ username: "a", password: "b" });
    console.log(parseConfig(emulator.runningConfig()).stanzas.has("interface Vlan2"));
    await emulator.stop();`;
  expect((await outside(site)`${process.execPath} --input-type=module -e ${script}`).stdout).toBe("true\n");
});

test("`croft lab up` runs the main job from the package", async () => {
  const empty = mkdtempSync(join(root, "empty-"));
  // The package takes the lab over, so the checkout has to take it back before the package goes.
  onTestFinished(ensureLab, 600_000);
  const { file, proofs } = JSON.parse((await outside(empty)`${croft} lab up --json`).stdout);
  expect(file).not.toBe(stackFile);
  expect(proofs.length).toBeGreaterThan(2);
  expect(proofs.filter(({ status }) => status === "fail")).toEqual([]);
});
