import { existsSync } from "node:fs";
import { mkdir, rename, writeFile } from "node:fs/promises";
import { delimiter, dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { quote } from "zx";
import { croftCommand } from "../site/installation.ts";
import { dockerEnvironment } from "./docker.ts";
import { type Lab, labPath } from "./home.ts";
import { namespacePath } from "./offline/engine.ts";
import { type Runner, type RunOptions, run } from "./run.ts";

/** The environment in which `pulumi`, `docker` and `croft` work on the lab, and on nothing else of the user's. */
export function labEnvironment(lab: Lab): NodeJS.ProcessEnv {
  const { PULUMI_STACK, PULUMI_CONFIG_PASSPHRASE_FILE, ...inherited } = lab.engine
    ? dockerEnvironment(lab.engine)
    : process.env;
  return {
    ...inherited,
    PATH: [labPath("bin"), process.env.PATH].join(delimiter),
    LAB_SWITCH_PASSWORD: lab.secrets.switch,
    LAB_STATION_PASSWORD: lab.secrets.station,
    CROFT_STATE: dirname(labPath()),
    // Backups of the lab's switch, and a relay's outbox, then go when the lab does.
    XDG_STATE_HOME: labPath("state"),
    CROFT_PROJECT: lab.project,
    PULUMI_HOME: labPath("pulumi"),
    PULUMI_BACKEND_URL: pathToFileURL(labPath("backend")).href,
    PULUMI_CONFIG_PASSPHRASE: lab.secrets.passphrase,
    PULUMI_SKIP_UPDATE_CHECK: "true",
    PULUMI_DISABLE_AUTOMATIC_PLUGIN_ACQUISITION: "true",
  };
}

/** What goes before a command to run it on the lab's network. */
export function entrance(lab: Lab): string[] {
  const namespace = lab.engine?.namespace;
  if (namespace === undefined) return [];
  if (!existsSync(namespacePath(namespace))) {
    throw new Error('The lab has stopped, as it does when the machine restarts. Run "croft lab up" to resume it.');
  }
  return ["nsenter", `--net=${namespacePath(namespace)}`];
}

/** A tag for commands inside the lab, in its project's folder. */
export function inside(lab: Lab, doing: string, options: RunOptions = {}): Runner {
  return run(doing, {
    ...options,
    cwd: lab.project,
    env: labEnvironment(lab),
    prefix: `exec ${entrance(lab).join(" ")} `,
  });
}

/** Writes an executable in one step, as the one that it replaces may be running. */
export async function writeExecutable(path: string, text: string): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  await writeFile(`${path}.new`, text, { mode: 0o755 });
  await rename(`${path}.new`, path);
}

/** Writes an executable that becomes `command`, with its own arguments added. */
export function writeLauncher(path: string, command: readonly string[]): Promise<void> {
  return writeExecutable(path, `#!/usr/bin/env bash\nexec ${command.map(quote).join(" ")} "$@"\n`);
}

/** Puts this Node and this croft on the lab's PATH. */
export async function installCommands(): Promise<void> {
  await writeLauncher(labPath("bin", "node"), [process.execPath]);
  await writeLauncher(labPath("bin", "croft"), croftCommand);
}
