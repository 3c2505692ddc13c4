import { createReadStream } from "node:fs";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { Transcoder } from "../../../files/encoding.ts";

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

/** Text in any encoding that a spreadsheet saves, as UTF-8 with no byte-order mark. */
export async function* toUtf8(head: Buffer, chunks: Chunks, warn: Warn): Chunks {
  const transcoder = new Transcoder(head);
  for await (const chunk of transcoder.needsWholeLines ? wholeLines(chunks) : chunks) {
    const warned = transcoder.guessed;
    const bytes = transcoder.toUtf8(chunk);
    if (transcoder.guessed && !warned)
      warn('text that is not UTF-8 was read as Windows-1252. If that is wrong, save it as "CSV UTF-8".');
    yield bytes;
  }
}
