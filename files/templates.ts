import { readFileSync } from "node:fs";
import mustache from "mustache";

export function readTemplate(path: string): string {
  return readFileSync(new URL(`../templates/${path}`, import.meta.url), "utf8");
}

/** Values go in as they are, so the caller quotes them for the file's own syntax. */
export function fillTemplate(path: string, values: object): string {
  return mustache.render(readTemplate(path), values, {}, { escape: String });
}
