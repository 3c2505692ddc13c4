import { createHmac } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { generateHostKey } from "../../network/emulator/ssh/host-key.ts";
import { ensurePackages, type Packages } from "../packages.ts";
import { endProcesses, isRunning } from "../processes.ts";
import { lastLines, run, until } from "../run.ts";
import { type Host, hostNamespace, hosts, mediaServer, username, within } from "./hosts.ts";
import { removeNamespaces } from "./namespaces.ts";
import { files, isSwitchProcess, program, readRecord } from "./record.ts";

export interface LabSwitchOptions {
  /** A folder of the switch's own. */
  readonly directory: string;
  /** The network namespace on whose 127.0.0.1 it listens. @default this process's */
  readonly namespace?: string;
  readonly port: number;
  readonly password: string;
  readonly enableSecret?: string;
  /** Real hosts and real forwarding, which need Linux and root. Otherwise the same hosts are simulated. */
  readonly packets: boolean;
}

export interface LabSwitch {
  readonly port: number;
  readonly username: string;
  readonly fingerprint: string;
  /** If not, it has started afresh, with no multicast configured. */
  readonly reused: boolean;
}

export const labSwitchPackages: Packages = {
  ip: "iproute2",
  bridge: "iproute2",
  nsenter: "util-linux",
  nft: "nftables",
  minidlnad: "minidlna",
  upnpc: "miniupnpc",
  curl: "curl",
};

/** Starts the lab's switch in the background, unless it already runs with these options. */
export async function startLabSwitch(options: LabSwitchOptions): Promise<LabSwitch> {
  const { namespace, port, password, enableSecret, packets } = options;
  const directory = resolve(options.directory);
  const keyFile = join(directory, files.hostKey);
  mkdirSync(directory, { recursive: true, mode: 0o700 });
  if (!existsSync(keyFile)) writeFileSync(keyFile, generateHostKey(), { mode: 0o600 });
  // A namespace that was made again under the same name is another one.
  const place = namespace && statSync(`/run/netns/${namespace}`).ino;
  const digest = createHmac("sha256", readFileSync(keyFile))
    .update(JSON.stringify([place, port, password, enableSecret, packets]))
    .digest("hex");

  const earlier = readRecord(directory);
  if (earlier?.ready && earlier.options === digest && (await isSwitchProcess(earlier.pid, directory))) {
    return { ...earlier.ready, username, reused: true };
  }
  await halt(directory);
  if (packets) await ensurePackages(labSwitchPackages);
  try {
    return await launch({ ...options, directory }, digest);
  } catch (error) {
    await halt(directory);
    throw error;
  }
}

async function launch(options: LabSwitchOptions, digest: string): Promise<LabSwitch> {
  const { directory, namespace, port, password, enableSecret, packets } = options;
  const log = join(directory, files.log);
  const env = { PATH: process.env.PATH, LAB_SWITCH_PASSWORD: password, LAB_SWITCH_ENABLE_SECRET: enableSecret };
  const daemon = [process.execPath, program("daemon"), directory, port, packets ? "real" : "simulated", digest];
  const command = [...(namespace ? within(namespace) : []), ...daemon];
  const start = run("Starting the lab's switch", { env, cwd: directory, detached: true });
  const pid = Number(await start`${command} </dev/null >${log} 2>&1 & echo $!`);
  await until("the lab's switch to start", 120, () => {
    const record = readRecord(directory);
    return record?.ready ?? record?.failure ?? !isRunning(pid);
  });
  const { ready, failure } = readRecord(directory) ?? {};
  if (ready) return { ...ready, username, reused: false };
  throw new Error(
    `The lab's switch did not start. ${failure ?? ""}\n${lastLines(readFileSync(log, "utf8"))}`.trimEnd(),
  );
}

async function halt(directory: string): Promise<void> {
  const pid = readRecord(directory)?.pid;
  await endProcesses(async () => (pid && (await isSwitchProcess(pid, directory)) ? [pid] : []), 3);
  await removeNamespaces(directory);
  rmSync(join(directory, files.record), { force: true });
}

/** Removes the switch, its hosts and its files. With none of them there, it does nothing. */
export async function stopLabSwitch(directory: string): Promise<void> {
  await halt(resolve(directory));
  for (const name of Object.values(files)) rmSync(join(directory, name), { recursive: true, force: true });
  if (existsSync(directory) && readdirSync(directory).length === 0) rmdirSync(directory);
}

/** What goes before a command to run it on the host behind an interface. */
export function onLabHost(directory: string, name: Host["interface"]): string[] {
  const host = hosts.find((candidate) => candidate.interface === name);
  const namespace = host && hostNamespace(directory, host);
  if (namespace && existsSync(`/run/netns/${namespace}`)) return within(namespace);
  throw new Error(`The lab has no real host on ${name}. Those need "croft lab up" as root on Linux.`);
}

/** Whether the real upnpc on a host finds the media server. */
export async function findsMediaServer(directory: string, name: Host["interface"]): Promise<boolean> {
  // upnpc lists every device that answers, and then exits 1 because none of them is an internet gateway.
  const found = await run(`Searching from ${name}`)`${onLabHost(directory, name)} upnpc -m eth0 -L 2>&1 || [ $? = 1 ]`;
  return found.includes(`desc: http://${mediaServer.address}:`);
}
