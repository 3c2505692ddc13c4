import fc from "fast-check";
import { expect, test } from "vitest";
import { Transcoder } from "../../files/encoding.ts";

const utf32 = (text) => Buffer.from(Uint32Array.from([...text], (letter) => letter.codePointAt(0)).buffer);
const encoders = {
  "UTF-16LE": (text) => Buffer.from(text, "utf16le"),
  "UTF-16BE": (text) => Buffer.from(text, "utf16le").swap16(),
  "UTF-32LE": utf32,
  "UTF-32BE": (text) => utf32(text).swap32(),
};

test.each(Object.entries(encoders))("%s gives the same text wherever it is cut into pieces", (_, encode) => {
  fc.assert(
    fc.property(fc.string({ unit: "grapheme" }), fc.nat(), (rest, place) => {
      const bytes = encode(`\ufeffa${rest}`);
      const transcoder = new Transcoder(bytes);
      const cut = place % bytes.length;
      const pieces = [bytes.subarray(0, cut), bytes.subarray(cut)].map((piece) => transcoder.toUtf8(piece));
      expect([Buffer.concat(pieces).toString(), transcoder.guessed]).toEqual([`a${rest}`, false]);
    }),
  );
});

test("a line in a Windows code page does not spoil the UTF-8 lines beside it, and is owned up to", () => {
  const bytes = Buffer.concat([Buffer.from("\ufeffDoña Ana\n"), Buffer.from("Peñuelas\n", "latin1")]);
  const transcoder = new Transcoder(bytes);
  expect([transcoder.toUtf8(bytes).toString(), transcoder.guessed]).toEqual(["Doña Ana\nPeñuelas\n", true]);
});
