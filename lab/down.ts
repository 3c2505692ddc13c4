import { existsSync } from "node:fs";
import { glob, readdir, readFile, rm, rmdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import { docker } from "./docker.ts";
import { type Engine, labName, labPath, readLab } from "./home.ts";
import { labnet } from "./internet/plan.ts";
import { isInside, namespacePath, removeOwnEngine } from "./offline/engine.ts";
import type { Progress } from "./progress.ts";
import { stackName } from "./pulumi/stack-file.ts";
import { attempt } from "./run.ts";
import { stopLabSwitch } from "./switch/index.ts";

/** The text of every stack's state in the lab's backend: a user may have tried stacks of their own there. */
async function recordedState(): Promise<string> {
  const files = await Array.fromAsync(glob(".pulumi/stacks/*/*.json", { cwd: labPath("backend") }));
  return (await Promise.all(files.map((file) => readFile(labPath("backend", file), "utf8")))).join("\n");
}

/** The engine holds the user's own things too, so each kind is picked by the lab's names, label and ids. */
async function clearMachineEngine(engine: Engine): Promise<void> {
  const ask = docker(engine, `Removing the lab from the Docker engine at ${engine.host}`);
  const state = await recordedState();
  const kinds = [
    { kind: "container", list: ["--all", "--no-trunc"], id: "{{.ID}}", name: "{{.Names}}", remove: ["--force", "-v"] },
    { kind: "network", list: ["--no-trunc"], id: "{{.ID}}", name: "{{.Name}}", remove: [] },
    // A volume has no id, and one with the name of a stack that was only tried here may hold a real site's data.
    { kind: "volume", list: [], id: "{{.Name}}", name: "{{.Name}}", remove: [] },
  ];
  for (const { kind, list, id, name, remove } of kinds) {
    const rows = await ask`docker ${kind} ls ${list} --format ${`${id} ${name} {{.Label "croft.stack"}}`}`;
    const ours = rows.split("\n").flatMap((row) => {
      const [key = "", title = "", stack] = row.split(" ");
      const tried = kind !== "volume" && stack && state.includes(`"id": "${key}"`);
      return stack === stackName || title.startsWith(labnet) || tried ? [key] : [];
    });
    if (ours.length > 0) await ask`docker ${kind} rm ${remove} ${ours}`;
  }
  // Each is built on the next.
  for (const pattern of [`croft-${stackName}-*:${"?".repeat(16)}`, labnet, `${labnet}-base`]) {
    const tags = await ask`docker images --format ${"{{.Repository}}:{{.Tag}}"} ${pattern}`;
    if (tags) await ask`docker image rm ${tags.split("\n")}`;
  }
}

/** Removes all that the lab made, except the caches. Resolves to whether there was a lab. */
export async function labDown(progress: Progress): Promise<boolean> {
  const lab = readLab();
  const namespace = labName();
  const hasNamespace = existsSync(namespacePath(namespace));
  if (hasNamespace && isInside(namespace)) throw new Error('Run "croft lab down" outside "croft lab exec".');

  if (lab) await progress.step("Stopping the switch emulator", () => stopLabSwitch(labPath("switch")));
  const engine = lab?.engine;
  if (engine && !engine.namespace) await progress.step("Removing the containers", () => clearMachineEngine(engine));
  if (hasNamespace || existsSync(labPath("engine"))) {
    await progress.step("Removing the lab's Docker engine", () => removeOwnEngine(namespace));
  }

  for (const file of lab?.stackFiles ?? []) {
    // Another lab may have taken the file over.
    const text = await attempt(readFile(file, "utf8"));
    if (text?.includes(`${lab?.salt}`)) await rm(file);
    // A killed program leaves its build contexts.
    await rm(join(dirname(file), ".croft-build"), { recursive: true, force: true });
  }
  // The record goes last, so that a removal that is cut short can be run again.
  const contents = (await readdir(labPath())).filter((name) => name !== "lab.json" && name !== "lock");
  for (const path of [...contents, "."]) await rm(labPath(path), { recursive: true, force: true });
  await attempt(rmdir(dirname(labPath())));
  return lab !== undefined || hasNamespace;
}
