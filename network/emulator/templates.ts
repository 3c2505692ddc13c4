import { readFileSync } from "node:fs";
import Mustache from "mustache";

const texts = new Map<string, string>();

/** Fills in a file of templates/emulator. */
export function render(name: string, view: object = {}): string {
  const text = texts.get(name) ?? readFileSync(new URL(`../../templates/emulator/${name}`, import.meta.url), "utf8");
  texts.set(name, text);
  return Mustache.render(text, view, {}, { escape: String }).replace(/\n$/, "");
}
