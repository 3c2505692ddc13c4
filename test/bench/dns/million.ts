import { existsSync, writeFileSync } from "node:fs";
import { seeded } from "../../support/random.ts";

const count = 1_000_000;
const last = "last.blocked.example";

/** One list of names of 24 bytes, as long as published ones are on average, in a file for croft and one for dnsmasq. */
export function millionNames({ folder }) {
  const files = { croft: `${folder}/million.txt`, dnsmasq: `${folder}/million.conf` };
  if (existsSync(files.dnsmasq)) return { ...files, last };
  const random = seeded();
  const word = (size) =>
    Math.floor(36 ** size * (1 + random()))
      .toString(36)
      .slice(1);
  const names = [...Array.from({ length: count - 1 }, () => `${word(6)}.${word(9)}.example`), last];
  writeFileSync(files.croft, names.map((name) => `||${name}^\n`).join(""));
  writeFileSync(files.dnsmasq, names.map((name) => `address=/${name}/#\n`).join(""));
  return { ...files, last };
}
