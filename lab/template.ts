import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import Mustache from "mustache";

export function templatePath(name: string): string {
  return fileURLToPath(new URL(`../templates/lab/${name}`, import.meta.url));
}

/** Fills a file of templates/lab. Nothing is escaped: the values are the lab's own, never a user's. */
export function render(name: string, values: object): string {
  return Mustache.render(readFileSync(templatePath(name), "utf8"), values, {}, { escape: String });
}
