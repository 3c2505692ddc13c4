import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";

export function refuseOverwriting(
  inputs: readonly (string | undefined)[],
  reports: readonly (string | undefined)[],
): void {
  const taken = inputs.filter((path) => path !== undefined).map((path) => resolve(path));
  for (const path of reports.filter((each) => each !== undefined)) {
    if (path.startsWith("-")) throw new Error(`--junit and --html each need the name of a file, not "${path}".`);
    if (taken.includes(resolve(path))) throw new Error(`A report would overwrite ${path}. Give it a file of its own.`);
    taken.push(resolve(path));
  }
}

export function saveReport(file: string, content: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, content);
  } catch (cause) {
    throw new Error(`The report cannot be written to ${file}: ${(cause as Error).message}.`, { cause });
  }
}
