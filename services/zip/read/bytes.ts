import { isUtf8 } from "node:buffer";
import { createReadStream } from "node:fs";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";

export type Chunks = AsyncIterable<Buffer>;

/** Takes a notice that does not stop the job. */
export type Warn = (message: string) => void;

export const longestRow = 1 << 20;

/** The start of a stream, and the stream again from its first byte. */
export async function peek(chunks: Chunks): Promise<[head: Buffer, whole: Chunks]> {
  const rest = chunks[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < 65_536) {
    const next = await rest.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* whole(): Chunks {
    yield head;
    yield* { [Symbol.asyncIterator]: () => rest };
  }
  return [head, whole()];
}

export async function* skip(count: number, chunks: Chunks): Chunks {
  let left = count;
  for await (const chunk of chunks) {
    yield chunk.subarray(left);
    left = Math.max(0, left - chunk.length);
  }
}

/** A file's bytes, decompressed if it is gzipped, whatever its name. */
export async function readBytes(file: string): Promise<Chunks> {
  // The rows of a chunk are alive together, and V8 grows its heap by what is alive: small chunks keep it small.
  const [head, whole] = await peek(createReadStream(file, { highWaterMark: 8192 }));
  // A failure destroys the last stream of a pipeline, so it reaches whoever reads that.
  return head[0] === 0x1f && head[1] === 0x8b ? pipeline(whole, createGunzip({ chunkSize: 8192 }), () => {}) : whole;
}

function utf16Order(head: Buffer): "utf-16le" | "utf-16be" | undefined {
  if ((head[0] === 0xff && head[1] === 0xfe) || (head[1] === 0 && head[3] === 0)) return "utf-16le";
  if ((head[0] === 0xfe && head[1] === 0xff) || (head[0] === 0 && head[2] === 0)) return "utf-16be";
  return undefined;
}

async function* fromUtf16(order: string, chunks: Chunks): Chunks {
  const decoder = new TextDecoder(order);
  for await (const chunk of chunks) yield Buffer.from(decoder.decode(chunk, { stream: true }));
}

async function* wholeLines(chunks: Chunks): Chunks {
  let rest = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = Buffer.concat([rest, chunk]);
    const end = Math.max(bytes.lastIndexOf("\n"), bytes.lastIndexOf("\r")) + 1;
    yield bytes.subarray(0, end);
    rest = bytes.subarray(end);
    if (rest.length > longestRow) throw new Error("a line is longer than 1 MiB, so this is not a table.");
  }
  yield rest;
}

/** Line by line, so that one stray byte does not spoil the accents of a UTF-8 file. */
async function* fromMixedText(chunks: Chunks, warn: Warn): Chunks {
  const windows = new TextDecoder("windows-1252");
  let guessed = false;
  for await (const bytes of wholeLines(chunks)) {
    if (isUtf8(bytes)) {
      yield bytes;
      continue;
    }
    if (!guessed) warn('text that is not UTF-8 was read as Windows-1252. If that is wrong, save it as "CSV UTF-8".');
    guessed = true;
    const lines = bytes.toString("latin1").split(/(?<=[\r\n])/);
    const decoded = lines.map((line) => Buffer.from(line, "latin1"));
    yield Buffer.concat(decoded.map((line) => (isUtf8(line) ? line : Buffer.from(windows.decode(line)))));
  }
}

/** Text in any encoding that a spreadsheet saves, as UTF-8 with no byte-order mark. */
export function toUtf8(head: Buffer, chunks: Chunks, warn: Warn): Chunks {
  const order = utf16Order(head);
  if (order) return fromUtf16(order, chunks);
  return fromMixedText(skip(head.toString("hex", 0, 3) === "efbbbf" ? 3 : 0, chunks), warn);
}
