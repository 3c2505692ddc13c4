import { mkdtempSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { decodeText, maxFileBytes, readDecoded, readText } from "../../files/text.ts";

const folder = mkdtempSync(join(tmpdir(), "croft-text-"));
afterAll(() => rmSync(folder, { recursive: true }));

const utf16 = (text) => Buffer.from(text, "utf16le");
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character: string) => character.codePointAt(0)!).buffer);
const encoders = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\ufeff${text}`),
  (text) => Buffer.from(text, "latin1"),
  (text) => utf16(text),
  (text) => utf16(text).swap16(),
  (text) => utf16(`\ufeff${text}`),
  (text) => utf16(`\ufeff${text}`).swap16(),
  (text) => utf32(`\ufeff${text}`),
  (text) => utf32(`\ufeff${text}`).swap32(),
];

test("gives the same text in every encoding, with every line ending", () => {
  const lines = fc.array(fc.string({ minLength: 1 }), { maxLength: 20 });
  const ending = fc.constantFrom("\n", "\r\n", "\r", "\r\r\n", "\r\0\n");
  fc.assert(
    fc.property(lines, fc.constantFrom(...encoders), ending, (body, encode, end) => {
      const all = [`description Küche ${"-".repeat(400)}`, ...body];
      expect(decodeText(encode(all.join(end)))).toBe(all.join("\n"));
    }),
    { numRuns: 300 },
  );
});

test("reads a legacy code page as Windows-1252", () => {
  expect(decodeText(Uint8Array.of(0x93, 0x61, 0x94))).toBe("“a”");
});

test.each([
  ["utf8", false],
  ["latin1", true],
] as const)("says whether the encoding of a %s file was a guess", (encoding, guessed) => {
  const file = join(folder, encoding);
  writeFileSync(file, "Küche", encoding);
  expect(readDecoded(file)).toEqual({ text: "Küche", guessed });
});

test.each([
  [gzipSync("hostname den"), /compressed with gzip/],
  [Buffer.from("{\\rtf1\\ansi hostname den}"), /rich text/],
  [Buffer.from("PK\x03\x04...."), /Office document/],
  [Buffer.from(Array.from({ length: 2048 }, (_, at) => (at * 37) % 256)), /binary data/],
])("names a format that is not text (%#)", (bytes, message) => {
  expect(() => decodeText(bytes)).toThrow(message);
});

test("names the file that is missing, is a folder, or is too large", () => {
  const huge = join(folder, "huge.txt");
  writeFileSync(huge, "");
  truncateSync(huge, maxFileBytes + 1);
  expect(() => readText(join(folder, "none.txt"))).toThrow(/none\.txt does not exist/);
  expect(() => readText(folder)).toThrow(/is a folder/);
  expect(() => readText(huge)).toThrow(/huge\.txt is over the limit of 128 MB/);
});
