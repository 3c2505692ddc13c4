import fc from "fast-check";
import { expect, test } from "vitest";
import { quotedValue, Replies } from "../../../services/dns/tor/replies.ts";

const line = fc.oneof(fc.string(), fc.constantFrom(".", "..", "250 OK", "515 no", "a\nb", "\xe9"));
const reply = fc.record({
  status: fc.constantFrom(250, 515, 650),
  middle: fc.array(fc.record({ text: line, data: fc.option(fc.array(line, { maxLength: 3 })) }), { maxLength: 3 }),
  last: line,
});

function wire({ status, middle, last }) {
  const block = (data) => [...data.map((text) => text.replace(/^\./, "..")), "."];
  const lines = middle.flatMap(({ text, data }) =>
    data ? [`${status}+${text}`, ...block(data)] : `${status}-${text}`,
  );
  return [...lines, `${status} ${last}`, ""].join("\r\n");
}

test("reads the same replies wherever the stream is cut, and takes no line of data for a status", () => {
  fc.assert(
    fc.property(fc.array(reply, { maxLength: 4 }), fc.integer({ min: 1, max: 60 }), (replies, size) => {
      const reader = new Replies();
      const chunks =
        replies
          .map(wire)
          .join("")
          .match(new RegExp(`.{1,${size}}`, "gs")) ?? [];
      expect(chunks.flatMap((chunk) => reader.read(chunk))).toEqual(
        replies.map(({ status, middle, last }) => ({
          status,
          lines: [...middle.flatMap(({ text, data }) => [text, ...(data ?? [])]), last],
        })),
      );
    }),
  );
});

test("refuses any line without a status", () => {
  const foreign = fc.oneof(fc.string(), fc.constantFrom("HTTP/1.0 501 Tor is not an HTTP Proxy", "250", "2500 OK"));
  fc.assert(
    fc.property(foreign, (text) => {
      fc.pre(!/^\d{3}[ +-]/.test(text));
      expect(() => new Replies().read(`${text}\r\n`)).toThrow("not Tor's");
    }),
  );
});

test.for(["x", "250-x\r\n"])("refuses an endless reply of %j, but not endless replies", (piece) => {
  expect(() => new Replies().read(piece.repeat(70_000))).toThrow("not Tor's");
  expect(new Replies().read("250 OK\r\n".repeat(10_000))).toHaveLength(10_000);
});

test("reads any file name as Tor quotes it", () => {
  const special = { 9: "\\t", 10: "\\n", 13: "\\r", 34: '\\"', 39: "\\'", 92: "\\\\" };
  const spell = (byte) =>
    special[byte] ?? (byte < 32 || byte > 126 ? `\\${byte.toString(8).padStart(3, "0")}` : String.fromCharCode(byte));
  fc.assert(
    fc.property(fc.oneof(fc.string({ unit: "binary" }), fc.string({ unit: "binary-ascii" })), (file) => {
      const offer = `AUTH METHODS=SAFECOOKIE COOKIEFILE="${[...Buffer.from(file)].map(spell).join("")}"\nVERSION Tor="0"`;
      expect(quotedValue(offer, "COOKIEFILE")).toBe(file);
    }),
  );
  expect(quotedValue('COOKIEFILE="unclosed', "COOKIEFILE")).toBeUndefined();
});
