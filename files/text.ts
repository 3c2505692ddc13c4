import { closeSync, openSync, readSync } from "node:fs";
import { Transcoder } from "./encoding.ts";

/** A table of 100,000 routes is 20 MB, and twice that in UTF-16. */
export const maxFileBytes = 128 * 1024 * 1024;

const otherFormats = [
  ["PK\x03\x04", "a ZIP archive or an Office document"],
  ["\x1f\x8b", "compressed with gzip"],
  ["%PDF-", "a PDF document"],
  ["{\\rtf", "rich text (RTF)"],
  ["\x89PNG", "a picture"],
  ["\xff\xd8\xff", "a picture"],
] as const;

export interface Decoded {
  readonly text: string;
  /** The bytes were not Unicode and were read as Windows-1252, so any letter outside ASCII may be wrong. */
  readonly guessed: boolean;
}

/** Text as editors, terminals and PowerShell save it, with `\n` ending each line. */
export function decodeText(bytes: Uint8Array): string {
  return decode(Buffer.from(bytes), "The input").text;
}

/** Reads a file, or standard input for `-`. */
export function readText(file: string): string {
  return readDecoded(file).text;
}

/** The same, for a caller to whom each letter matters, as in a password. */
export function readDecoded(file: string): Decoded {
  return decode(readBytes(file), inputName(file));
}

/** Parses a file's text, and names the file in any error. */
export function parseFile<Parsed>(file: string, parse: (text: string) => Parsed): Parsed {
  const text = readText(file);
  try {
    return parse(text);
  } catch (error) {
    throw new Error(`${inputName(file)}: ${(error as Error).message}`, { cause: error });
  }
}

/** What a message calls the input. */
export function inputName(file: string): string {
  return file === "-" ? "Standard input" : file;
}

function decode(bytes: Buffer, name: string): Decoded {
  const head = bytes.toString("latin1", 0, 8);
  const format = otherFormats.find(([magic]) => head.startsWith(magic));
  if (format) throw new Error(`${name} is ${format[1]}. Save its content as plain text.`);

  const transcoder = new Transcoder(bytes);
  const text = transcoder.toUtf8(bytes).toString();
  if (isBinary(text.slice(0, 4096))) throw new Error(`${name} is binary data. Give a plain text file.`);
  // Telnet pads a lone CR with NUL, DOS ends a file with Ctrl-Z, and joining files leaves marks in the middle.
  // biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters to remove
  const plain = text.replace(/[\0\x1a\ufeff]/g, "");
  return { text: plain.replace(/\r{1,3}\n|\r/g, "\n"), guessed: transcoder.guessed };
}

function isBinary(sample: string): boolean {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: all but those that terminals and banners use
  const strange = sample.match(/[\0-\x02\x04-\x06\x0e-\x19\x1c-\x1f]/g)?.length ?? 0;
  return strange > 4 && strange > sample.length / 20;
}

const readFailures: Readonly<Record<string, string>> = {
  ENOENT: "does not exist. Check the path.",
  EISDIR: "is a folder. Name a file in it.",
  EACCES: "may not be read by this user. Check its permissions.",
};

/** In pieces, because a pipe has no size to check beforehand. */
function readBytes(file: string): Buffer {
  const pieces: Uint8Array[] = [];
  let descriptor = 0;
  let size = 0;
  try {
    if (file !== "-") descriptor = openSync(file, "r");
    const buffer = Buffer.allocUnsafe(256 * 1024);
    for (let count = readSome(descriptor, buffer); count > 0; count = readSome(descriptor, buffer)) {
      size += count;
      if (size > maxFileBytes) break;
      pieces.push(Buffer.from(buffer.subarray(0, count)));
    }
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw new Error(`${inputName(file)} ${readFailures[code] ?? `cannot be read: ${message}.`}`, { cause: error });
  } finally {
    if (descriptor !== 0) closeSync(descriptor);
  }
  if (size <= maxFileBytes) return Buffer.concat(pieces);
  throw new Error(
    `${inputName(file)} is over the limit of ${maxFileBytes / 2 ** 20} MB. Save only the part that is needed.`,
  );
}

/** A pipe that its writer left non-blocking answers EAGAIN while it is empty. */
function readSome(descriptor: number, buffer: Buffer): number {
  for (;;) {
    try {
      return readSync(descriptor, buffer);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    }
  }
}
