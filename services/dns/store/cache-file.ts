// The cache on disk: a line of JSON, then each entry as fixed fields and four strings, then a checksum of it all.
import { crc32 } from "node:zlib";
import { z } from "zod";
import type { Entry } from "../cache.ts";
import type { Question } from "../wire/question.ts";

const format = 1;
/** The lengths of question, message and options; the source's number; rcode; hits; TTL; and age in milliseconds. */
const fieldsSize = 17;
const entriesPerChunk = 2000;

const heading = z.object({ origin: z.string(), savedAt: z.number(), sources: z.array(z.string().nullable()) });

/** One moment on both clocks: `performance.now`, which entries use, and the calendar's, which outlives a restart. */
export interface Moment {
  readonly now: number;
  readonly date: number;
}

type Entries = readonly (readonly [Question, Entry])[];

function encodeEntries(entries: Entries, sources: readonly (string | undefined)[], now: number): Buffer {
  const size = entries.reduce(
    (sum, [question, { message, options }]) => sum + question.length + message.length + options.length,
    0,
  );
  const bytes = Buffer.allocUnsafe(size + entries.length * fieldsSize);
  let at = 0;
  for (const [question, { message, options, source, rcode, hits, ttl, storedAt }] of entries) {
    at = bytes.writeUInt16BE(question.length, at);
    at = bytes.writeUInt16BE(message.length, at);
    at = bytes.writeUInt16BE(options.length, at);
    at = bytes.writeUInt8(sources.indexOf(source), at);
    at = bytes.writeUInt8(rcode, at);
    at = bytes.writeUInt8(Math.min(hits, 255), at);
    at = bytes.writeUInt32BE(ttl, at);
    at = bytes.writeUInt32BE(Math.min(Math.ceil(now - storedAt), 2 ** 32 - 1), at);
    at += bytes.write(question + message + options, at, "latin1");
  }
  return bytes;
}

/** In chunks, each made when it is asked for. `origin` stands for the settings that the answers depend on. */
export function* encodeCache(entries: Entries, origin: string, { now, date }: Moment): Generator<Buffer> {
  const sources = [...new Set(entries.map(([, { source }]) => source))];
  let chunk: Buffer = Buffer.from(`${JSON.stringify({ format, origin, savedAt: date, sources })}\n`);
  let checksum = 0;
  for (let start = 0; chunk.length > 0; start += entriesPerChunk) {
    checksum = crc32(chunk, checksum);
    yield chunk;
    chunk = encodeEntries(entries.slice(start, start + entriesPerChunk), sources, now);
  }
  yield Buffer.from(new Uint8Array([checksum >>> 24, checksum >>> 16, checksum >>> 8, checksum]));
}

/** Throws, before the first entry, if the file is damaged, of a later format, or from another `origin`. */
export function* decodeCache(bytes: Buffer, origin: string, { now, date }: Moment): Generator<[Question, Entry]> {
  const [headingEnd, end] = [bytes.indexOf("\n"), bytes.length - 4];
  const written = Number(/^\{"format":(\d+)/.exec(bytes.toString("latin1", 0, 32))?.[1]);
  if (written > format) throw new Error(`it has format ${written}, from a later croft`);
  if (end < 0 || crc32(bytes.subarray(0, end)) !== bytes.readUInt32BE(end)) throw new Error("it is damaged");
  const saved = heading.parse(JSON.parse(bytes.toString("utf8", 0, headingEnd)));
  if (saved.origin !== origin) throw new Error("its answers came from other upstreams");

  for (let at = headingEnd + 1; at < end; ) {
    const messageAt = at + fieldsSize + bytes.readUInt16BE(at);
    const optionsAt = messageAt + bytes.readUInt16BE(at + 2);
    const next = optionsAt + bytes.readUInt16BE(at + 4);
    const ttl = bytes.readUInt32BE(at + 9);
    // A clock that has gone back, as on a host with no battery, cannot say how long the stop was. All is stale then.
    const stoppedMs = date >= saved.savedAt ? date - saved.savedAt : ttl * 1000;
    const entry = {
      message: bytes.toString("latin1", messageAt, optionsAt),
      options: next > optionsAt ? bytes.toString("latin1", optionsAt, next) : "",
      rcode: bytes.readUInt8(at + 7),
      ttl,
      source: saved.sources[bytes.readUInt8(at + 6)] ?? undefined,
      storedAt: Math.floor(now - stoppedMs - bytes.readUInt32BE(at + 13)),
      hits: bytes.readUInt8(at + 8),
      passedBy: undefined,
    };
    yield [bytes.toString("latin1", at + fieldsSize, messageAt) as Question, entry];
    at = next;
  }
}
