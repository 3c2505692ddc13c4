import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { z } from "zod";
import { endpoint, formatEndpoint, parseEndpoint, secret } from "../../../services/runtime/settings.ts";
import { listSettings, readSettings } from "../../../services/runtime/sources.ts";

const schema = z.strictObject({
  listen: endpoint,
  peers: z.array(endpoint).default([]),
  cache: z.strictObject({ maxEntries: z.int().default(5), warm: z.boolean().default(true) }).prefault({}),
  password: secret("A password").optional(),
  users: z.record(z.string(), z.strictObject({ key: secret("A key") })).optional(),
});

const folder = mkdtempSync(join(tmpdir(), "croft-"));
afterAll(() => rmSync(folder, { recursive: true }));
function saved(text) {
  writeFileSync(join(folder, "settings.json"), text);
  return join(folder, "settings.json");
}

test("spells a nested key as one flag and one variable", () => {
  expect(listSettings("demo", schema)).toContainEqual(
    expect.objectContaining({ flag: "cache-max-entries", variable: "CROFT_DEMO_CACHE_MAX_ENTRIES", kind: "number" }),
  );
});

test("counts a setting as secret if anything inside it is", () => {
  const secrets = listSettings("demo", schema).filter((setting) => setting.secret);
  expect(secrets.map(({ flag }) => flag)).toEqual(["password", "users"]);
});

test("lets the environment override the file, and flags override both", () => {
  const settings = readSettings("demo", schema, {
    file: saved('{"listen": "file:1", "peers": ["file:2"], "cache": {"maxEntries": 9}}'),
    environment: { CROFT_DEMO_LISTEN: "env:1", CROFT_DEMO_PEERS: "a:1, b:2", CROFT_DEMO_PASSWORD: "1234" },
    flags: { listen: "flag:1", "cache-warm": "false" },
  });
  expect(settings).toEqual({
    listen: "flag:1",
    peers: ["a:1", "b:2"],
    cache: { maxEntries: 9, warm: false },
    password: "1234",
  });
});

test("names the flag and the variable of each wrong setting", () => {
  const read = () => readSettings("demo", schema, { flags: { "cache-max-entries": "many" } });
  expect(read).toThrow("listen (--listen or CROFT_DEMO_LISTEN): is required");
  expect(read).toThrow("--cache-max-entries");
});

test("does not quote a settings file that it cannot read", () => {
  const file = saved('{"password": hunter2}');
  expect(() => readSettings("demo", schema, { file })).toThrow(/^(?!.*hunter2).*is not a JSON object/s);
});

test("reads back any address that it has written", () => {
  const address = fc.record({ host: fc.oneof(fc.ipV4(), fc.ipV6(), fc.domain()), port: fc.nat(65535) });
  fc.assert(fc.property(address, (given) => void expect(parseEndpoint(formatEndpoint(given))).toEqual(given)));
});

test.each(["", "53", "host", "host:65536", "::1:53", "[nope]:53", "a b:1"])("refuses %j as an address", (text) => {
  expect(() => parseEndpoint(text)).toThrow("HOST:PORT");
});

test("reads a settings file as editors and PowerShell save it, and guesses no code page", () => {
  const text = '\uFEFF{"listen": "a:1", "password": "müller"}\r\n';
  for (const bytes of [Buffer.from(text), Buffer.from(text, "utf16le"), Buffer.from(text, "utf16le").swap16()]) {
    expect(readSettings("demo", schema, { file: saved(bytes) }).password).toBe("müller");
  }
  expect(() => readSettings("demo", schema, { file: saved(Buffer.from(text.slice(1), "latin1")) })).toThrow("as UTF-8");
});
