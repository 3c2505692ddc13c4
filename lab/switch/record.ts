import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { $ } from "zx";
import { programPath } from "../processes.ts";

/** What the switch's process leaves in its directory. */
export interface SwitchRecord {
  readonly format: 1;
  readonly pid: number;
  /** A digest of the options that it was started with. */
  readonly options: string;
  readonly failure?: string;
  readonly ready?: { readonly port: number; readonly fingerprint: string };
}

/** All that the switch keeps in its directory. */
export const files = { record: "switch.json", hostKey: "host-key", log: "switch.log", minidlna: "minidlna" } as const;

/** The path of one of this folder's programs, as source or as built. */
export const program = (name: string): string => programPath(name, import.meta.url);

export function writeRecord(directory: string, record: SwitchRecord): void {
  const file = join(directory, files.record);
  writeFileSync(`${file}.new`, JSON.stringify(record), { mode: 0o600 });
  renameSync(`${file}.new`, file);
}

export function readRecord(directory: string): SwitchRecord | undefined {
  const file = join(directory, files.record);
  if (!existsSync(file)) return undefined;
  const record = JSON.parse(readFileSync(file, "utf8"));
  if (record.format === 1) return record;
  throw new Error(`${file} has format ${record.format}, and this croft knows format 1. Use the croft that made it.`);
}

/** After a restart of the machine the id may be another program's, so the command line has to match too. */
export async function isSwitchProcess(pid: number, directory: string): Promise<boolean> {
  const commandLine =
    process.platform === "linux"
      ? await readFile(`/proc/${pid}/cmdline`, "utf8").catch(() => "")
      : (await $({ quiet: true, nothrow: true })`ps -ww -o command= -p ${pid}`).stdout;
  return commandLine.includes("/switch/daemon.") && commandLine.includes(directory);
}
