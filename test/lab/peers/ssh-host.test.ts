// Commands on an ssh:// host, through OpenSSH's own client and server.
import { writeFileSync } from "node:fs";
import { hostname } from "node:os";
import fc from "fast-check";
import { expect, test } from "vitest";
import { ensurePackages } from "../../../lab/packages.ts";
import { docker, runOnHost } from "../../../stacks/docker/engine.ts";
import { surveyMachine } from "../../../stacks/docker/fitness/machine.ts";
import { sharedSshOptions } from "../../../stacks/docker/ssh.ts";
import { scratchFolder } from "../../network/rig.ts";
import { sshHost } from "../support/ssh-host.ts";

const awkward = ["", "it's", "a\\", "\\\\'", "$HOME `id` $(id)", "{{json .}}", "a\nb", "~", "*", "%self", "=x", "é"];

test.for(["bash", "dash", "fish"])("an account whose shell is %s gets every argument as it was", async (shell) => {
  await ensurePackages({ [shell]: shell, ip: "iproute2" });
  const { engine } = await sshHost({ shell });
  const words = [...awkward, ...fc.sample(fc.string(), 200)];
  const { stdout, stderr } = await runOnHost(engine, "/usr/bin/printf", "%s\\0", ...words);
  expect(stdout.split("\0").slice(0, -1), stderr).toEqual(words);
  expect(await surveyMachine(engine)).toMatchObject({
    name: hostname(),
    addresses: expect.arrayContaining(["127.0.0.1"]),
    listeners: expect.arrayContaining([
      expect.objectContaining({ address: { host: "127.0.0.1", port: Number(new URL(engine.host).port) } }),
    ]),
  });
});

test("commands share one connection, even those that start together", async () => {
  const { engine, connections } = await sshHost();
  for (let round = 0; round < 3; round++) {
    const results = await Promise.all(Array.from({ length: 8 }, () => runOnHost(engine, "true")));
    expect(results.filter(({ ok }) => !ok)).toEqual([]);
  }
  expect(connections).toHaveLength(1);
});

test("a shared connection of the user's own is kept", async () => {
  const { engine } = await sshHost();
  const config = `${scratchFolder()}/config`;
  writeFileSync(config, "ControlPath /tmp/mine-%C\n");
  expect(sharedSshOptions(engine)).toContain("ControlMaster=auto");
  expect(sharedSshOptions({ ...engine, sshOptions: ["-F", config] })).toEqual(["-F", config]);
});

test("a path after the host is the engine's socket", async () => {
  const bin = scratchFolder();
  writeFileSync(`${bin}/docker`, '#!/bin/sh\necho "$@"\n', { mode: 0o755 });
  const { engine } = await sshHost({ env: { PATH: `${bin}:${process.env.PATH}` } });
  const { stdout } = await docker({ ...engine, host: `${engine.host}/run/user/1000/docker.sock` }, "ps");
  expect(stdout).toBe("--host unix:///run/user/1000/docker.sock ps\n");
});
