import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { checkout } from "../support/croft.ts";
import { surfaces } from "./surface.ts";
import { typeBreaks } from "./types.ts";

const released = (name) => readFileSync(new URL(`fixtures/0.1.0/${name}`, import.meta.url), "utf8");
const timeout = 180_000;

test.for(Object.keys(surfaces))("keeps all that 0.1.0 had of %s", { timeout }, async (name) => {
  const now = new Set(await surfaces[name](checkout));
  const lines = released(`${name}.txt`).trimEnd().split("\n");
  expect(lines.filter((line) => !now.has(line))).toEqual([]);
});

test("keeps the exports of 0.1.0 and their types, and would notice if it did not", { timeout }, () => {
  const imagined = {
    "croft:Toaster": "object",
    "croft:decodeText →": "number",
    "croft:parseConfig (0)": "number | string",
  };
  expect(typeBreaks(checkout, { ...JSON.parse(released("types.json")), ...imagined }).sort()).toEqual([
    "croft:Toaster is gone",
    "croft:decodeText → was number, and is string",
    "croft:parseConfig (0) was number | string, and is string",
  ]);
});
