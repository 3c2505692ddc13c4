import { existsSync } from "node:fs";
import { mkdir, readdir, rename, rm } from "node:fs/promises";
import { homedir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { isRunning } from "./processes.ts";

/** Where tools and images are kept between runs, outside the checkout. */
export function cachePath(...parts: string[]): string {
  const root = process.env.CROFT_CACHE || join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "croft");
  return resolve(root, ...parts);
}

async function removeAbandonedDrafts(folder: string): Promise<void> {
  const prefix = `${basename(folder)}.draft-`;
  for (const name of await readdir(dirname(folder))) {
    if (!name.startsWith(prefix) || isRunning(Number.parseInt(name.slice(prefix.length), 10))) continue;
    await rm(join(dirname(folder), name), { recursive: true, force: true });
  }
}

let drafts = 0;

/**
 * The cache's folder of this name, filled by `make` if it is not there yet.
 * It gets its name only once it is whole, so an interrupted or concurrent run never sees half of it.
 */
export async function cached(name: string, make: (draft: string) => Promise<void>): Promise<string> {
  const folder = cachePath(name);
  if (existsSync(folder)) return folder;
  const draft = `${folder}.draft-${process.pid}-${drafts++}`;
  await mkdir(draft, { recursive: true });
  await removeAbandonedDrafts(folder);
  try {
    await make(draft);
    await rename(draft, folder).catch((error: unknown) => {
      if (!existsSync(folder)) throw error;
    });
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
  return folder;
}
