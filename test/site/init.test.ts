import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { parse } from "yaml";
import { $ } from "zx";
import { parseSavedState } from "../../network/ios/state.ts";
import { planDependency } from "../../site/init/dependency.ts";
import { ignoreFile, projectFiles } from "../../site/init/files.ts";
import { containerConfig } from "../../site/init/parts.ts";
import { firstSwitch, parseTarget } from "../../site/init/switch.ts";
import { secretFreeConfig } from "../../site/snapshot.ts";
import { siteSchema } from "../../stacks/file/schema.ts";
import { checkout } from "../support/croft.ts";
import { emulatedSwitch, password, recipe, workplace } from "./site-fixtures.ts";

const manifest = (croft) => ({ "package.json": JSON.stringify({ name: "mine", dependencies: { croft } }) });
const fromGit = manifest("git+https://git.example/croft.git");
const stackFileOf = (config) =>
  projectFiles({ name: "n", stack: "home", backend: undefined, config, encryption: {}, installInCi: "x" })[
    "Pulumi.home.yaml"
  ];

describe("croft init", () => {
  test("adopts a switch with show commands alone, and the plan and the workflow's rehearsal then pass", async () => {
    const { emulator, login } = await emulatedSwitch();
    await emulator.configure(...recipe, "snmp-server community c0mmunity RO");
    const { folder, run } = workplace(fromGit);
    const made = await run("init", "--from-switch", `admin@127.0.0.1:${login.port}`, "--host-key", login.hostKey);
    expect(made.stdout).toContain("servers on Port-channel1; clients on Vlan2, Vlan6");
    expect(made.stdout).toContain("npx pulumi stack init home");
    expect(made.exitCode).toBe(0);
    expect(emulator.commands.filter((command) => !/^(!|show|terminal|exit)/.test(command))).toEqual([]);

    const read = (path) => readFileSync(join(folder, path), "utf8");
    expect(read("package.json")).toBe(fromGit["package.json"]);
    expect(read("Pulumi.home.yaml") + read("switches/switch.cfg") + made.stdall).not.toMatch(/pa55|c0mmunity/);
    expect(parse(read("Pulumi.yaml"))).toMatchObject({ name: "my-site", backend: { url: "file://~" } });

    const { jobs } = parse(read(".github/workflows/site.yml"));
    expect(jobs.drift.steps.at(-1).env.SWITCH_PASSWORD).toMatch(/^\$\{\{ secrets\.SWITCH_PASSWORD }}$/);
    const [plan, rehearsal] = await Promise.all([
      run("plan", "--stack", "home", "--json"),
      run(...jobs.rehearse.steps.at(-1).run.split(" ").slice(1)),
    ]);
    expect(JSON.parse(plan.stdout).switches).toMatchObject([{ name: "switch", commands: [] }]);
    expect(rehearsal.stdout).toContain("pass: 0 commands, 4 flows proven");
  });

  test("with --all, adopts every line and no secret, and an edit of the file is then rehearsed", async () => {
    const { emulator, login } = await emulatedSwitch({ quirks: ["vtp-server"] });
    await emulator.configure(
      "snmp-server community c0mmunity RO",
      "ntp server 10.0.0.1",
      "vlan 40",
      "name cellar",
      "end",
    );
    const { folder, run, write } = workplace(fromGit);
    const made = await run(
      "init",
      "--from-switch",
      `admin@127.0.0.1:${login.port}`,
      "--host-key",
      login.hostKey,
      "--all",
    );
    expect(made.stdall).toContain("--path 'croft:switches.switch.secrets.snmp_server_community'");
    const read = (path) => readFileSync(join(folder, path), "utf8");
    const adopted = read("switches/switch.ios");
    expect(adopted).toMatch(/ntp server 10.0.0.1.*vlan 40\n name cellar/s);
    expect(adopted + read("Pulumi.home.yaml") + read("switches/switch.cfg") + made.stdall).not.toMatch(
      /pa55|c0mmunity|\$1\$/,
    );
    expect(JSON.parse((await run("plan", "--stack", "home", "--json")).stdout).switches).toMatchObject([
      { commands: [] },
    ]);

    write("switches/switch.ios", adopted.replace("cellar", "attic"));
    expect((await run("rehearse", "--stack", "home")).stdall).toMatch(/name attic\n +pass: 2 commands/);
  });

  test("leaves a user's files alone, and with --force keeps the salt that the state depends on", async () => {
    const mine = "encryptionsalt: v1:salt\nconfig: {}\n";
    const { folder, run } = workplace({ ...fromGit, "Pulumi.home.yaml": mine });
    const refused = await run("init");
    expect([refused.exitCode, refused.stderr]).toEqual([1, expect.stringMatching(/Pulumi.home.yaml already.*--force/)]);
    expect(readdirSync(folder).sort()).toEqual(["Pulumi.home.yaml", "node_modules", "package.json"]);

    expect((await run("init", "--force")).exitCode).toBe(0);
    expect(parse(readFileSync(join(folder, "Pulumi.home.yaml"), "utf8"))).toMatchObject({
      encryptionsalt: "v1:salt",
      config: { "croft:tor": {}, "croft:dns": { publish: "127.0.0.1:5300" } },
    });
  });

  test("on a terminal, asks once for the passphrase, with which Pulumi then stores the switch's password", async () => {
    const pulumi = `
      if [ "$2" = ls ]; then echo []; exit; fi
      if [ -z "$PULUMI_CONFIG_PASSPHRASE" ]; then echo "error: passphrase must be set with …" >&2; exit 1; fi
      [ "$1" = stack ] || read -r secret; echo "$1 $PULUMI_CONFIG_PASSPHRASE $secret" >>calls`;
    const { folder, env } = workplace(fromGit, { pulumi });
    const terminal = `Object.assign(process.stdin, { isTTY: true }); Object.assign(process.stderr, { isTTY: true })`;
    const preload = ["--import", `data:text/javascript,${terminal}`];
    const words = [...preload, `${checkout}bin/croft.js`, "init", "--host", "127.0.0.1", "--username", "admin"];
    const running = $({ cwd: folder, env, quiet: true })`${process.execPath} ${words}`;
    const answers = ["typo", "sesame", "sesame", "sesame"];
    running.stderr.on("data", (text) => {
      if (/: $/.test(text)) running.stdin[answers.length > 1 ? "write" : "end"](`${answers.shift()}\r`);
    });
    const { stdall } = await running;
    expect(readFileSync(join(folder, "calls"), "utf8")).toBe(`stack sesame \nconfig sesame ${password}\n`);
    expect(stdall).toMatch(/Those differ.*password is stored encrypted/s);
    expect(stdall).not.toContain("sesame");
  });

  test("sends no password to a host that it does not know, and names the flag", async () => {
    const { emulator, login } = await emulatedSwitch();
    vi.stubEnv("CROFT_TEST_PASSWORD", password);
    await expect(
      firstSwitch({ fromSwitch: `admin@127.0.0.1:${login.port}`, passwordEnv: "CROFT_TEST_PASSWORD" }),
    ).rejects.toThrow(`add --host-key ${emulator.fingerprint}`);
    expect(emulator.commands).toEqual([]);
  });

  test("adopts a configuration that Windows saved, and refuses one that is cut off", async () => {
    const { emulator } = await emulatedSwitch();
    await emulator.configure(...recipe);
    const text = `core#show run\n${emulator.runningConfig()}\ncore#`;
    const { folder } = workplace({
      "whole.cfg": Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"),
      "cut.cfg": text.slice(0, 900),
    });
    expect((await firstSwitch({ runningConfig: join(folder, "whole.cfg") }))?.entry.upnp).toEqual({
      servers: [{ interface: "Port-channel1" }],
      clients: ["Vlan2", "Vlan6"],
    });
    await expect(firstSwitch({ runningConfig: join(folder, "cut.cfg") })).rejects.toThrow(/cut\.cfg: .*cut off/);
  });
});

describe("the stack file that init writes", () => {
  test.each([
    ["by default", containerConfig({}, false)],
    ["with a switch that has no intent yet", { "croft:switches": { core: { host: "sw" } } }],
    ["with every part", containerConfig({ dns: "10.0.0.2", weather: "10.0.0.2", dockerHost: "ssh://a@b" }, false)],
  ])("is sound %s, and still is with each example switched on", (_, config) => {
    const text = stackFileOf(config);
    expect(parse(text).config).toMatchObject(JSON.parse(JSON.stringify(config)));
    siteSchema.parse(parse(text).config);
    const whole = siteSchema.parse(parse(text.replace(/^( +)# /gm, "$1")).config);
    expect(Object.keys(whole)).toHaveLength(6);
    expect(whole["croft:switches"]?.core.upnp?.clients).toEqual(["Vlan2", "Vlan6"]);
  });

  test("keeps any text as text, in YAML 1.1 too", () => {
    const text = fc.oneof(fc.string({ minLength: 1 }), fc.constantFrom("no", "1:30", "0o7", "<%stack%>", "a: b #c"));
    fc.assert(
      fc.property(text, (username) => {
        const file = stackFileOf({ "croft:switches": { core: { username } } });
        expect(parse(file, { version: "1.1" }).config["croft:switches"].core).toEqual({ username });
      }),
      { numRuns: 30 },
    );
  });
});

describe("a project's dependency on croft", () => {
  const plan = (files) => planDependency(workplace(files).folder, "Site");

  test("is a tarball in the repository, where there was none", () => {
    const { manifest: text, vendored } = plan({ "package.json": '{"dependencies": {"left-pad": "1"}}' });
    expect(JSON.parse(text!).dependencies).toEqual({ "left-pad": "1", croft: `file:${vendored}` });
  });

  test.each(["github:someone/croft", "https://files.example/croft.tgz", "file:croft-0.1.0.tgz"])(
    "stays %s",
    (source) => {
      expect(Object.keys(plan(manifest(source)))).toEqual(["installInCi"]);
    },
  );

  test.each(["file:../croft-0.1.0.tgz", "git+file:///src/croft"])("stays %s, and CI installs a copy", (source) => {
    const { manifest: text, vendored, installInCi } = plan(manifest(source));
    expect([text, installInCi.split(" ").at(-1)]).toEqual([undefined, `./${vendored}`]);
  });

  test.each([
    ["github:someone/croft", "--allow-git=root"],
    ["git+https://git.example/croft#v1", "--allow-git=root"],
    ["https://git.example/croft.git#v1", "--allow-git=root"],
    ["https://files.example/croft.tgz", "--allow-remote=root"],
    ["file:croft-0.1.0.tgz", "--no-fund"],
  ])("at %s has the leave that npm 12 wants in CI", (source, flag) => {
    expect(plan(manifest(source)).installInCi.split(" ").at(-1)).toBe(flag);
  });

  test.each(["^0.1.0", "latest", "npm:croft@1"])("is never the registry's %s", (source) => {
    expect(() => plan(manifest(source))).toThrow("npm registry");
  });
});

test("adds to a .gitignore only what it lacks", () => {
  expect(ignoreFile(workplace({ ".gitignore": "*.log\r\nnode_modules" }).folder)).toEqual({
    ".gitignore": "*.log\r\nnode_modules\n.croft-build/\n*.croft\n",
  });
});

test("reads a switch's address as ssh does, and takes no password in it", () => {
  const host = fc.oneof(fc.ipV4(), fc.domain(), fc.ipV6());
  fc.assert(
    fc.property(host, fc.integer({ min: 1, max: 65_535 }), (host, port) => {
      const place = host.includes(":") ? `[${host}]` : host;
      expect(parseTarget(`me@corp@${place}:${port}`)).toEqual({ username: "me@corp", host, port });
      expect(parseTarget(host)).toEqual({ host });
    }),
  );
  expect(() => parseTarget("admin:hunter2@core")).toThrow(/^Take the password out(?!.*hunter2)/);
});

test("a snapshot keeps what multicast depends on, and no secret", () => {
  const saved = [
    ...["version 15.0", "hostname core", "enable secret 5 SECRET", "username a password 7 SECRET", "ip routing"],
    ...[
      "archive",
      " path scp://a:SECRET@10.0.0.9/core",
      "tacacs server t",
      " key SECRET",
      "banner motd ^C",
      "SECRET",
      "^C",
    ],
    ...["interface Vlan2", " description SECRET", " ip address 10.0.2.1 255.255.255.0", " ip pim passive"],
    ...[" ip ospf message-digest-key 1 md5 SECRET", " standby 1 authentication SECRET", "end"],
  ];
  expect(secretFreeConfig(parseSavedState(saved.join("\n"))).split("\n")).toEqual([
    ...["version 15.0", "hostname core", "ip routing", "archive", " path flash:archive", "!"],
    ...["interface Vlan2", " ip address 10.0.2.1 255.255.255.0", " ip pim passive", "!", "end", ""],
  ]);
});
