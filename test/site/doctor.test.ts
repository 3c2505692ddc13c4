import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { stringify } from "yaml";
import { formatEndpoint } from "../../services/runtime/settings.ts";
import { isAtLeast } from "../../stacks/docker/fitness/finding.ts";
import { parseListeners } from "../../stacks/docker/fitness/machine.ts";
import { judgeListeners } from "../../stacks/docker/fitness/ports.ts";
import { portsOn } from "../../stacks/docker/ports.ts";
import { dockerProgram } from "../stacks/hosts.ts";
import { croft } from "../support/croft.ts";
import { emulatedSwitch, workplace } from "./site-fixtures.ts";

const upnp = { servers: [{ interface: "po1" }], clients: [2] };
const byCheck = ({ stdout }) => Object.fromEntries(JSON.parse(stdout).checks.map((found) => [found.check, found]));

describe("croft doctor", () => {
  test("checks each switch's login, privilege, archive and intent, and one's fault hides no other's", async () => {
    const [sound, timid, bare, locked] = await Promise.all(
      [{}, { enableSecret: "up" }, {}, { password: "another" }].map(emulatedSwitch),
    );
    await bare.emulator.configure("no archive");
    const switches = {
      sound: { ...sound.login, upnp },
      timid: timid.login,
      bare: { ...bare.login, upnp: { ...upnp, clients: [9] } },
      locked: locked.login,
    };
    const run = await workplace({ "s.yaml": stringify({ switches }) }).run("doctor", "-f", "s.yaml", "--json");
    expect(byCheck(run)).toMatchObject({
      "sound login": { status: "pass" },
      "sound privilege": { status: "pass" },
      "sound archive": { status: "pass" },
      "sound intent": { status: "pass", detail: expect.stringContaining("5 commands") },
      "timid privilege": { status: "fail", fix: expect.stringContaining("enableSecret") },
      "bare archive": { status: "warn", fix: expect.stringContaining("path flash:") },
      "bare intent": { status: "fail", detail: expect.stringMatching(/Vlan9 .*s\.yaml:\d+/) },
      "locked login": { status: "fail", fix: expect.stringMatching(/\w/) },
    });
    expect(run.exitCode).toBe(2);
    expect(sound.emulator.commands.filter((command) => !/^(!|show|terminal|exit)/.test(command))).toEqual([]);
  });

  test("gives the fix for an old Node, an old Pulumi, no Docker and systemd-resolved, with no project", async () => {
    const programs = {
      node: "echo v20.19.0",
      pulumi: "echo v3.99.0",
      ss: "echo 'udp UNCONN 0 0 127.0.0.53%lo:53 *:*'",
    };
    const run = await workplace({}, programs).run("doctor", "--json");
    expect(byCheck(run)).toMatchObject({
      node: { status: "warn", fix: expect.stringContaining("npx pulumi") },
      pulumi: { status: "fail", detail: expect.stringContaining("3.208") },
      docker: { status: "fail", fix: expect.stringContaining("Install Docker") },
      "port 0.0.0.0:53/tcp": { status: "pass" },
      "port 0.0.0.0:53/udp": { status: "warn", fix: expect.stringContaining("DNSStubListener=no") },
    });
    expect(run.exitCode).toBe(2);
  });

  test("finds the machine's Pulumi behind npm's launcher, where npx puts that", async () => {
    const { folder, write, env } = workplace({}, { pulumi: "echo v3.250.0" });
    write("node_modules/pulumi/run.js", "#!/bin/sh\necho Downloading >&2; exit 1\n", 0o755);
    const first = join(folder, "node_modules/.bin");
    mkdirSync(first);
    symlinkSync("../pulumi/run.js", join(first, "pulumi"));
    const run = await croft(["doctor", "--json"], { cwd: folder, env: { ...env, PATH: `${first}:${env.PATH}` } });
    expect(byCheck(run).pulumi).toMatchObject({ status: "pass", detail: "v3.250.0" });
  });

  test("finds the project's only stack, and names a wrong address and a plain password", async () => {
    const config = { "croft:relay": { publish: "192.0.2.77", stations: { roof: { password: "hunter2" } } } };
    const files = { "Pulumi.yaml": "name: p\n", "Pulumi.barn.yaml": stringify({ config }) };
    const { stdout } = await workplace(files, { docker: dockerProgram() }).run("doctor");
    expect(stdout).toMatch(/address 192.0.2.77 +fail .*\n +Fix: Set croft:relay.publish to one of .*127.0.0.1/);
    expect(stdout).toMatch(/secret +warn +Pulumi.barn.yaml:6/);
    expect(stdout).not.toContain("hunter2");
  });
});

describe("ports", () => {
  const [, udp] = portsOn("192.168.1.10", { key: "croft:dns.publish", usual: 53, udp: true });
  const judge = (line) => judgeListeners(udp, parseListeners(line));

  test("systemd-resolved's stub is no obstacle to a LAN address", () => {
    expect(judge("udp UNCONN 0 0 127.0.0.53%lo:53 0.0.0.0:*").status).toBe("pass");
  });

  test("names the program that holds every address", () => {
    expect(judge('udp   UNCONN 0   0   *:53   *:*   users:(("dnsmasq",pid=7,fd=4))').detail).toBe(
      "croft:dns.publish: UDP port 192.168.1.10:53 is taken by another program (dnsmasq), which listens on *:53.",
    );
  });

  test("a program on every IPv6 address alone is no obstacle to an IPv4 one", () => {
    expect(judge("udp UNCONN 0 0 [::]:53 [::]:*").status).toBe("pass");
  });

  test("reads any address that ss prints", () => {
    const address = fc.record({ host: fc.oneof(fc.ipV4(), fc.ipV6()), port: fc.nat(65_535) });
    fc.assert(
      fc.property(address, fc.constantFrom("", "%eth0"), (address, scope) => {
        const shown = formatEndpoint(address).replace(/:\d+$/, `${scope}$&`);
        expect(parseListeners(`tcp LISTEN 0 4096 ${shown} [::]:*`)).toEqual([{ protocol: "tcp", address }]);
      }),
    );
  });
});

test("compares versions by number", () => {
  const versions = ["v3.208.0", "v3.1000.1-alpha", "4.0", "v3.99.9", "3.207.11", "unknown"];
  expect(versions.map((version) => isAtLeast(version, "3.208"))).toEqual([true, true, true, false, false, false]);
});
