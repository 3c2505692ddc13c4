import { randomBytes } from "node:crypto";
import { mkdir, writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import { join } from "node:path";
import type { Connection } from "../intent/connection.ts";

export function defaultBackupDir(): string {
  return join(process.env.XDG_STATE_HOME || join(homedir(), ".local", "state"), "croft", "backups");
}

/** Writes a file that `configure replace` accepts. Only its owner can read it, since a configuration holds secrets. */
export async function keepBackup(directory: string, { host, port }: Connection, running: string): Promise<string> {
  const time = new Date().toISOString();
  const folder = join(directory, `${host}_${port}`.replace(/[^\w.-]/g, "_"));
  const file = join(folder, `${time.replace(/[-:]/g, "")}-${randomBytes(2).toString("hex")}.cfg`);
  const body = running.replace(/^\s*(?:Building configuration.*\s*)?(?:Current configuration.*\n)?/, "");
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    await writeFile(file, `! croft backup, format 1: ${host} at ${time}\n${body}`, {
      mode: 0o600,
      flag: "wx",
      flush: true,
    });
  } catch (error) {
    const cause = (error as NodeJS.ErrnoException).code;
    throw new Error(`No backup could be written in ${directory} (${cause}), so nothing was changed. Make it writable.`);
  }
  return file;
}
