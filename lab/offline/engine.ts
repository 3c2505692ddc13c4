import { closeSync, existsSync, openSync, readFileSync, statSync } from "node:fs";
import { mkdir, readdir, readFile, rm, rmdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { $ } from "zx";
import { templatePath } from "../../files/templates.ts";
import { docker } from "../docker.ts";
import { type Engine, labName, labPath } from "../home.ts";
import type { Packages } from "../packages.ts";
import { endProcesses } from "../processes.ts";
import { attempt, lastLines, run, until } from "../run.ts";

/** The kernel's limit on the path of a Unix socket. */
const longestSocketPath = 107;

export function engineNeeds(): Packages {
  // Debian 13 split the client off.
  const release = existsSync("/etc/debian_version") ? readFileSync("/etc/debian_version", "utf8") : "";
  const client = Number.parseInt(release, 10) >= 13 ? "docker-cli" : "docker.io";
  return { dockerd: "docker.io", docker: client, iptables: "iptables", ip: "iproute2", ps: "procps" };
}

export function namespacePath(namespace: string): string {
  return `/run/netns/${namespace}`;
}

export function isInside(namespace: string): boolean {
  return statSync(namespacePath(namespace)).ino === statSync("/proc/self/ns/net").ino;
}

/** The engine that the lab starts where the machine has none: Debian's dockerd, in a namespace with no route out. */
export function ownEngine(): Required<Engine> {
  const socket = labPath("docker.sock");
  if (Buffer.byteLength(socket) > longestSocketPath) {
    throw new Error(`${socket} is too long a path for a socket. Set CROFT_STATE to a folder with a shorter one.`);
  }
  return { host: `unix://${socket}`, namespace: labName() };
}

async function ensureNamespace(namespace: string): Promise<void> {
  const ip = run("Making the lab's network namespace");
  if ((await attempt(ip`ip -n ${namespace} link set lo up`)) !== undefined) return;
  // The name can outlive its namespace.
  await rm(namespacePath(namespace), { force: true });
  await ip`ip netns add ${namespace}`;
  await ip`ip -n ${namespace} link set lo up`;
}

async function controlGroups(namespace: string): Promise<string[]> {
  const root = "/sys/fs/cgroup";
  const tops = [root, ...(await readdir(root)).map((controller) => join(root, controller))]
    .map((hierarchy) => join(hierarchy, namespace))
    .filter(existsSync);
  const below = await Promise.all(tops.map((top) => readdir(top, { recursive: true, withFileTypes: true })));
  const groups = below.flat().filter((entry) => entry.isDirectory());
  return [...tops, ...groups.map(({ parentPath, name }) => join(parentPath, name))];
}

/** The engine and all it started: containers have left the lab's network namespace, but not its control group. */
async function engineProcesses(namespace: string): Promise<number[]> {
  const inNamespace = await $({ quiet: true, nothrow: true })`ip netns pids ${namespace}`;
  const inGroups = await Promise.all(
    // A group goes when its container does.
    (await controlGroups(namespace)).map((group) => readFile(join(group, "cgroup.procs"), "utf8").catch(() => "")),
  );
  const pids = [inNamespace.stdout, ...inGroups].join("\n").match(/\d+/g) ?? [];
  return [...new Set(pids.map(Number))].filter((pid) => pid !== process.pid);
}

/** Starts the engine unless it answers. */
export async function startOwnEngine(engine: Required<Engine>): Promise<void> {
  const answers = async (): Promise<boolean> => (await attempt(docker(engine)`docker version`)) !== undefined;
  if (await answers()) return;

  const home = labPath("engine");
  await ensureNamespace(engine.namespace);
  // What a killed engine left running would hold the ports and the data folder.
  await endProcesses(() => engineProcesses(engine.namespace), 5);
  await mkdir(home, { recursive: true });
  const settings = {
    hosts: [engine.host],
    "data-root": join(home, "data"),
    "cgroup-parent": `/${engine.namespace}`,
    "exec-opts": ["native.cgroupdriver=cgroupfs"],
    "shutdown-timeout": 5,
  };
  await writeFile(join(home, "daemon.json"), JSON.stringify(settings, null, 2));

  const logFile = join(home, "dockerd.log");
  const log = openSync(logFile, "w");
  // nsenter keeps the cgroup mounts, which `ip netns exec` would hide.
  const enter = ["nsenter", `--net=${namespacePath(engine.namespace)}`, "unshare", "--mount", "--propagation=slave"];
  const start = run("Starting the Docker engine", { stdio: ["ignore", log, log], cwd: "/" });
  await start`setsid --fork ${enter} sh ${templatePath("lab/engine.sh")} ${home}`;
  closeSync(log);
  const ended = async (): Promise<boolean> => (await engineProcesses(engine.namespace)).length === 0;
  await attempt(until("the engine", 90, async () => (await answers()) || ended()));
  if (await answers()) return;
  throw new Error(
    `The lab's Docker engine did not start. ${logFile} ends:\n${lastLines(readFileSync(logFile, "utf8"))}`,
  );
}

/** Ends the engine and everything else in its namespace. Its mounts were its own, and go with it. */
export async function removeOwnEngine(namespace: string): Promise<void> {
  // Their data is about to go, so there is nothing to wait for them to save.
  await endProcesses(() => engineProcesses(namespace), 1);
  const deepestFirst = (await controlGroups(namespace)).sort((a, b) => b.length - a.length);
  // Controllers that are mounted together list the same group twice.
  for (const group of deepestFirst) if (existsSync(group)) await rmdir(group);
  if (existsSync(namespacePath(namespace))) await run("Removing the lab's namespace")`ip netns delete ${namespace}`;
}
