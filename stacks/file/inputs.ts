import { statSync } from "node:fs";
import { resolve } from "node:path";
import { configKey } from "../parts/part.ts";
import { parts } from "../parts/table.ts";
import type { Path, Problem } from "./problems.ts";

function* leaves(value: unknown, path: Path = []): Generator<[Path, string]> {
  if (typeof value === "string") yield [path, value];
  else if (Array.isArray(value)) for (const [index, item] of value.entries()) yield* leaves(item, [...path, index]);
  else if (typeof value === "object" && value !== null) {
    for (const [key, item] of Object.entries(value)) yield* leaves(item, [...path, key]);
  }
}

function namesFile([key, ...path]: Path, text: string): boolean {
  return parts.some((part) => configKey(part) === key && part.namesFile?.(path, text));
}

/** The files that a stack file names and that are not there. */
export function missingFiles(config: object, projectFolder: string): Problem[] {
  return [...leaves(config)]
    .filter(([path, text]) => namesFile(path, text))
    .map(([path, file]) => ({ path, file: resolve(projectFolder, file) }))
    .filter(({ file }) => !statSync(file, { throwIfNoEntry: false })?.isFile())
    .map(({ path, file }) => ({ path, message: `there is no file ${file}. Give its path from the project's folder.` }));
}

const secretKeys = new Set<PropertyKey | undefined>([
  "password",
  "passkey",
  "passcode",
  "enableSecret",
  "privateKey",
  "passphrase",
  "key",
  "salt",
]);

function namesSecret(path: Path, text: string): boolean {
  const isThingKey = path.length === 3 && path[1] === "keys";
  const isSwitchSecret = path.length === 4 && path[2] === "secrets";
  return (secretKeys.has(path.at(-1)) || isThingKey || isSwitchSecret) && !namesFile(path, text);
}

/** Secrets that stand in the file as plain text, where Pulumi would have written `{secure: …}`. */
export function plainSecrets(config: object): Path[] {
  return [...leaves(config)].filter((leaf) => namesSecret(...leaf)).map(([path]) => path);
}

/** The file's config as it can be checked without the passphrase: a stand-in takes the place of each secret. */
export function withoutSecrets(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(withoutSecrets);
  if (Object.keys(value).join() === "secure") return "[secret]";
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withoutSecrets(item)]));
}

export function holdsSecrets(value: unknown): boolean {
  return [...leaves(value)].some(([path]) => path.at(-1) === "secure");
}
