import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { fileURLToPath } from "node:url";
import mustache from "mustache";

const texts = new Map<string, string>();

/** Each `path` here is below templates/. */
export function templatePath(path: string): string {
  return fileURLToPath(new URL(`../templates/${path}`, import.meta.url));
}

export function readTemplate(path: string): string {
  const text = texts.get(path) ?? readFileSync(templatePath(path), "utf8");
  texts.set(path, text);
  return text;
}

/** Values go in as they are, so the caller quotes them for the file's own syntax. Partials are the files beside it. */
export function fillTemplate(path: string, view: object = {}, quote: (value: unknown) => string = String): string {
  const partial = (name: string): string => readTemplate(posix.join(posix.dirname(path), name));
  return mustache.render(readTemplate(path), view, partial, { escape: quote });
}

/** For HTML, SVG and XML. XML 1.0 has no way to write most control characters, so those are replaced. */
export function fillMarkup(path: string, view: object): string {
  return fillTemplate(path, view, (value) =>
    String(value)
      .toWellFormed()
      .replace(/[^\P{Cc}\n]|[\ufffe\uffff]/gu, "\ufffd")
      .replace(/[&<>"'\n]/g, (character) => `&#${character.charCodeAt(0)};`),
  );
}
