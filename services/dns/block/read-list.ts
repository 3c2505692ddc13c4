import { createReadStream } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import { Transcoder } from "../../../files/encoding.ts";
import { decodeText } from "../../../files/text.ts";
import { readLine } from "./line.ts";
import { RuleSet } from "./rule-set.ts";

const mostBytes = 256 * 2 ** 20;
const longestLine = 2 ** 20;
/** A line's number has 24 bits in the table. */
const mostLines = 2 ** 24 - 1;

/** Throws unless a file that begins so can be a list. */
function checkStart(start: Buffer): void {
  let text: string;
  try {
    text = decodeText(start.subarray(0, 4096));
  } catch (error) {
    throw new Error((error as Error).message.replace(/^The input (.*?)\..*/, "it $1, not plain text"));
  }
  if (/^\s*(<[!?a-z]|\{\s*")/i.test(text)) throw new Error("it is a web page or JSON, not a list");
}

/** The text in pieces that end where a line does, in whichever encoding it was saved. */
async function* wholeLines(chunks: AsyncIterable<Buffer>): AsyncGenerator<string> {
  let transcoder: Transcoder | undefined;
  let rest: Buffer = Buffer.alloc(0);
  let size = 0;
  const text = (bytes: Buffer): string => (transcoder?.needsWholeLines ? transcoder.toUtf8(bytes) : bytes).toString();
  for await (const chunk of chunks) {
    if (transcoder === undefined) checkStart(chunk);
    transcoder ??= new Transcoder(chunk);
    size += chunk.length;
    if (size > mostBytes) throw new Error(`it is over ${mostBytes / 2 ** 20} MB`);
    const bytes = Buffer.concat([rest, transcoder.needsWholeLines ? chunk : transcoder.toUtf8(chunk)]);
    // A CR at the very end may be half of a CRLF.
    const end = bytes.lastIndexOf("\n") + 1 || bytes.subarray(0, -1).lastIndexOf("\r") + 1;
    rest = bytes.subarray(end);
    if (rest.length > longestLine) throw new Error("it has a line of over 1 MB");
    if (end > 0) yield text(bytes.subarray(0, end));
  }
  if (rest.length > 0) yield `${text(rest)}\n`;
}

/** Reads a list a piece at a time, with a pause after each, so that no query waits for more than one piece. */
export async function readList(label: string, chunks: AsyncIterable<Buffer>): Promise<RuleSet> {
  const rules = new RuleSet(label);
  let number = 0;
  for await (const text of wholeLines(chunks)) {
    const lines = text.includes("\r") ? text.split(/\r{0,2}\n|\r/) : text.split("\n");
    lines.pop();
    for (const line of lines) {
      const read = readLine(line.endsWith("\x1a") ? line.slice(0, -1) : line);
      number = Math.min(number + 1, mostLines);
      if (read) rules.add(read, number);
    }
    await nextTurn();
  }
  return rules.finish();
}

/** In small pieces, whose lines are garbage before the collector would move them to the old heap. */
export function readListFile(label: string, path: string): Promise<RuleSet> {
  return readList(label, createReadStream(path, { highWaterMark: 16 * 1024 }));
}
