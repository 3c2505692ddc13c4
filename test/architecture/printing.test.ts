import { globSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { checkout } from "../support/croft.ts";

test("site/ returns data, and leaves the terminal and the exit status to cli/", () => {
  const files = globSync(`${checkout}site/**/*.ts`);
  const terminal = /\bconsole\.|\bprocess\.(stdout|stderr|stdin|exit)|"inherit"/;
  expect(files).not.toEqual([]);
  expect(files.filter((file) => terminal.test(readFileSync(file, "utf8")))).toEqual([]);
});
