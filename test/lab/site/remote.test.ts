// The lab's engine, as if it were another machine's: behind SSH.
import { readFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { parse } from "yaml";
import { readLab } from "../../../lab/home.ts";
import { entrance, labEnvironment } from "../../../lab/inside.ts";
import { sessionsWanted } from "../../../stacks/docker/fitness/engine.ts";
import { croft } from "../../support/croft.ts";
import { docker, ensureLab, inLab, stackFile, succeeds } from "../support/lab.ts";
import { project } from "../support/project.ts";
import { sshHost } from "../support/ssh-host.ts";

beforeAll(ensureLab);

test("status works with no Docker socket and no published port in reach", async () => {
  const { engine, connections } = await sshHost({ shell: "dash", env: labEnvironment(readLab()!) });
  const cwd = project("croft", "lab", { "croft:docker": engine });
  const status = JSON.parse((await croft(["status", "--json"], { cwd })).stdout);
  expect(status).toMatchObject({ errors: [], dns: { ready: true }, relay: { outbox: { full: false } } });
  expect(status.containers.find(({ name }) => name === "croft-lab-tor").bootstrap.percent).toBe(100);
  expect(connections).toHaveLength(1);
});

test("a site is built, deployed, checked and destroyed with no Docker socket in reach, under `ufw limit`", async () => {
  const { config } = parse(readFileSync(stackFile, "utf8"));
  const { engine, connections } = await sshHost({
    shell: "dash",
    settings: [`MaxSessions ${sessionsWanted}`],
    entrance: entrance(readLab()!),
    env: labEnvironment(readLab()!),
  });
  const { monitor, ...dns } = config["croft:dns"];
  const cwd = project("far", "far", {
    "croft:docker": { ...config["croft:docker"], ...engine },
    "croft:tor": config["croft:tor"],
    "croft:dns": { ...dns, publish: "127.0.0.1:15353" },
    "croft:dweet": {},
  });
  const env = { DOCKER_HOST: "unix:///nowhere/docker.sock" };
  const run = (...command) => succeeds(inLab(command, { cwd, env }));
  // As many at once as on a laptop with eight cores.
  const pulumi = (...words) => run("pulumi", ...words, "--yes", "--skip-preview", "--parallel=32");
  const containers = () => docker("ps", "--all", "--filter", "label=croft.stack=far", "--format", "{{.Status}}");

  await run("pulumi", "stack", "init", "far");
  await pulumi("up");
  expect(await containers()).toContain("(healthy)");
  await pulumi("up", "--refresh", "--expect-no-changes");
  expect((await run("croft", "drift")).stdall).toContain("croft-far-dweet: no drift.");
  await pulumi("destroy", "--remove");
  expect(await containers()).toBe("");
  await docker("volume", "rm", ...(await docker("volume", "ls", "-q", "--filter=label=croft.stack=far")).split("\n"));

  // The firewall refuses the sixth connection in 30 s.
  expect(connections.filter((time, at) => time - (connections[at - 5] ?? 0) < 30_000)).toEqual([]);
});
