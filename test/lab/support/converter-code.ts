import { readFileSync, writeFileSync } from "node:fs";
import { checkout } from "../../support/croft.ts";

/** Makes the converter print `line` as it starts, and returns a function that puts its source back. */
export function editConverter(line) {
  const source = `${checkout}services/dns/main.ts`;
  const code = readFileSync(source, "utf8");
  writeFileSync(source, `console.log("${line}");\n${code}`);
  return () => writeFileSync(source, code);
}
