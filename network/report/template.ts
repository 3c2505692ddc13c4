import { readFileSync } from "node:fs";
import Mustache from "mustache";

const read = (name: string): string => readFileSync(new URL(`../../templates/report/${name}`, import.meta.url), "utf8");

/** XML 1.0 has no way to write most control characters, so they are replaced where the rest is escaped. */
function escapeMarkup(value: unknown): string {
  return String(value)
    .toWellFormed()
    .replace(/[^\P{Cc}\n]|[\ufffe\uffff]/gu, "\ufffd")
    .replace(/[&<>"'\n]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Fills a file of templates/report. Its partials are files there too. */
export function render(name: string, view: object): string {
  return Mustache.render(read(name), view, read, { escape: escapeMarkup });
}
