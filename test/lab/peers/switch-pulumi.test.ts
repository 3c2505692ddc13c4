// One switch's life on the real Pulumi engine. A site of switches alone needs no Docker, so this needs no lab.
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { $ } from "zx";
import { labPath } from "../../../lab/home.ts";
import { installCommands, labEnvironment } from "../../../lab/inside.ts";
import { buildPulumi, pulumiBuildNeeds } from "../../../lab/offline/pulumi-cli.ts";
import { ensurePackages } from "../../../lab/packages.ts";
import { officialCli, type PulumiCli } from "../../../lab/pulumi/cli.ts";
import { installPulumi, namedPlugins, officialPlugins } from "../../../lab/pulumi/plugins.ts";
import { passphraseSealer } from "../../../lab/pulumi/secrets.ts";
import { startEmulator } from "../../../network/emulator/index.ts";
import { projectFiles, writeFiles } from "../../../site/init/files.ts";
import { linesOf } from "../../network/rig.ts";
import { checkout } from "../../support/croft.ts";
import { scratch } from "../../support/scratch.ts";

const home = scratch();
const cwd = join(home.folder, "site");
const secrets = { passphrase: "a passphrase", switch: "opensesame", station: "unused" };
const hidden = /opensesame|Tr0ub4dor|c0rrect|0ldword/;
let emulator;
let sealer;
let original;

async function pulumiCli(): Promise<PulumiCli> {
  const official = await officialCli();
  if (official) return official;
  await ensurePackages(pulumiBuildNeeds());
  return { path: await buildPulumi(), origin: "built with Go" };
}

async function run(...words) {
  const env = labEnvironment({ secrets, project: cwd } as never);
  const result = await $({ cwd, env, nothrow: true, quiet: true })`${words}`;
  expect(result.stdall).not.toMatch(hidden);
  return result;
}
const pulumi = (...words) => run("pulumi", ...words, "--non-interactive");
const up = () => pulumi("up", "--yes", "--skip-preview");
const succeeded = ({ exitCode, stdall }) => {
  expect(exitCode, stdall).toBe(0);
  return stdall;
};
const state = () => readFileSync(labPath("backend/.pulumi/stacks/site/home.json"), "utf8");

/** The commands, other than those that only read, which the switch got during `work`. */
async function changesDuring(work) {
  const count = emulator.commands.length;
  await work();
  return emulator.commands.slice(count).filter((line) => !/^(?:show|terminal|!)/.test(line));
}

function declare(name, clients) {
  const entry = {
    ...{ host: "127.0.0.1", port: emulator.port, hostKey: emulator.fingerprint, username: "admin" },
    password: { secure: sealer.seal(secrets.switch) },
    upnp: { servers: [{ interface: "Po1" }], clients },
    configFile: "core.ios",
    secrets: { word: { secure: sealer.seal("Tr0ub4dor") } },
  };
  const config = { "croft:switches": { [name]: entry } };
  const encryption = { encryptionsalt: sealer.salt };
  writeFiles(
    cwd,
    projectFiles({ name: "site", stack: "home", backend: undefined, config, encryption, installInCi: "" }),
  );
}

beforeAll(async () => {
  const cli = await pulumiCli();
  vi.stubEnv("CROFT_STATE", home.folder);
  await installPulumi(cli, namedPlugins() ?? (await officialPlugins(cli)));
  await installCommands();
  emulator = await startEmulator({ username: "admin", password: secrets.switch });
  await emulator.configure("interface Vlan2", "ip pim dense-mode", "ip ftp password 0ldword", "do write memory");
  original = linesOf(emulator.runningConfig());
  sealer = await passphraseSealer(secrets.passphrase);
  declare("core", [2, 6]);
  // biome-ignore lint/suspicious/noTemplateCurlyInString: it is how an intent names a secret
  writeFileSync(join(cwd, "core.ios"), "snmp-server community ${word} RO\nip ftp password c0rrect\n");
  writeFileSync(join(cwd, "package.json"), "{}");
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(checkout, join(cwd, "node_modules/croft"));
  symlinkSync(join(checkout, "node_modules/@pulumi"), join(cwd, "node_modules/@pulumi"));
  succeeded(await pulumi("stack", "init", "home"));
});

afterAll(async () => {
  await emulator?.stop();
  vi.unstubAllEnvs();
  home[Symbol.dispose]();
});

test("a failed save fails up, the record is kept encrypted, and the next up saves", async () => {
  emulator.inject({ busyNvram: 1 });
  expect(await up()).toMatchObject({ ok: false, stdall: expect.stringContaining("configured, but not saved") });
  expect(state()).toContain('"record"');
  expect(state()).not.toMatch(hidden);
  succeeded(await up());
  expect(linesOf(emulator.startupConfig())).toEqual(linesOf(emulator.runningConfig()));
});

test("a rename sends the switch no configuration command", async () => {
  declare("den", [2, 6]);
  expect(await changesDuring(async () => succeeded(await up()))).toEqual([]);
  expect(state()).toContain("croft:Switch::den");
  expect(state()).not.toContain('croft:Switch::core"');
});

test("the preview, croft plan and up have one list of commands, and the preview is as in the manual", async () => {
  declare("den", [2]);
  const [preview, plan] = await Promise.all([pulumi("preview"), run("croft", "plan", "--json")]);
  const [{ commands, warnings }] = JSON.parse(plan.stdout).switches;
  expect([commands, warnings]).toEqual([["interface Vlan6", " no ip pim passive"], [expect.stringContaining("IGMP")]]);
  const [, manual] = /```text\n(.*?)```/s.exec(readFileSync(`${checkout}docs/switch-changes.md`, "utf8"))!;
  expect(succeeded(preview)).toContain(manual);
  for (const line of [...commands, ...warnings]) expect(manual).toContain(line);
  const sent = await changesDuring(async () => succeeded(await up()));
  expect(sent.filter((line) => !/^(?:configure|end|write)/.test(line))).toEqual(commands.map((line) => line.trim()));
});

test("a refresh finds drift, and leaves no secret in the state", async () => {
  await emulator.configure("no ip ftp password");
  const { ok, stdall } = await pulumi("refresh", "--yes", "--skip-preview", "--expect-no-changes");
  expect([ok, stdall]).toEqual([false, expect.stringContaining("nothing in place of ip ftp password <hidden>")]);
  expect(state()).not.toMatch(hidden);
  await emulator.configure("ip ftp password c0rrect");
});

test("after all that, destroy gives the switch back as it was", async () => {
  succeeded(await pulumi("destroy", "--yes", "--skip-preview"));
  expect([linesOf(emulator.runningConfig()), linesOf(emulator.startupConfig())]).toEqual([original, original]);
});
