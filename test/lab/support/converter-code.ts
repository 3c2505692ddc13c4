import { readFileSync, writeFileSync } from "node:fs";
import { checkout } from "../../support/croft.ts";

/** Makes the converter print `line` as it starts, and returns a function that puts its source back. */
export function editConverter(line) {
  const source = `${checkout}services/dns/main.ts`;
  const code = readFileSync(source, "utf8");
  // Only in its container, since the peers' tests run this same file meanwhile.
  writeFileSync(source, `if (import.meta.url === "file:///app/main.mjs") console.log("${line}");\n${code}`);
  return () => writeFileSync(source, code);
}
