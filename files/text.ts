import { closeSync, openSync, readSync } from "node:fs";

/** A table of 100,000 routes is 20 MB, and twice that in UTF-16. */
export const maxFileBytes = 128 * 1024 * 1024;

/** Longest first: UTF-32's little-endian mark begins with UTF-16's. */
const byteOrderMarks = [
  ["\xff\xfe\0\0", "utf-32le"],
  ["\0\0\xfe\xff", "utf-32be"],
  ["\xef\xbb\xbf", "utf-8"],
  ["\xff\xfe", "utf-16le"],
  ["\xfe\xff", "utf-16be"],
] as const;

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
  return decode(bytes, "The input").text;
}

/** Reads a file, or standard input for `-`. */
export function readText(file: string): string {
  return readDecoded(file).text;
}

/** The same, for a caller to whom each letter matters, as in a password. */
export function readDecoded(file: string): Decoded {
  return decode(readBytes(file), nameOf(file));
}

/** What a message calls the input. */
export function nameOf(file: string): string {
  return file === "-" ? "Standard input" : file;
}

function decode(bytes: Uint8Array, name: string): Decoded {
  const head = String.fromCharCode(...bytes.subarray(0, 512));
  const format = otherFormats.find(([magic]) => head.startsWith(magic));
  if (format) throw new Error(`${name} is ${format[1]}. Save its content as plain text.`);

  const encoding = byteOrderMarks.find(([mark]) => head.startsWith(mark))?.[1] ?? unmarkedEncoding(head);
  const unicode = encoding.startsWith("utf-32") ? decodeUtf32(bytes, encoding) : decodeNarrow(bytes, encoding);
  // Code pages agree on ASCII, which is all that IOS's keywords and names use.
  const text = unicode ?? new TextDecoder("windows-1252").decode(bytes);
  if (isBinary(text.slice(0, 4096))) throw new Error(`${name} is binary data. Give a plain text file.`);
  // Telnet pads a lone CR with NUL, DOS ends a file with Ctrl-Z, and joining files leaves marks in the middle.
  // biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters to remove
  const plain = text.replace(/[\0\x1a\ufeff]/g, "");
  return { text: plain.replace(/\r{1,3}\n|\r/g, "\n"), guessed: unicode === undefined };
}

/** Switch output and YAML are nearly all ASCII, so in UTF-16 every other byte is zero. */
function unmarkedEncoding(head: string): string {
  const zeros = (parity: number): number => [...head].filter((byte, at) => at % 2 === parity && byte === "\0").length;
  if (zeros(1) > head.length / 4) return "utf-16le";
  return zeros(0) > head.length / 4 ? "utf-16be" : "utf-8";
}

function decodeNarrow(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: encoding === "utf-8" }).decode(bytes);
  } catch {
    return undefined;
  }
}

function decodeUtf32(bytes: Uint8Array, encoding: string): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  let text = "";
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    const point = view.getUint32(at, encoding === "utf-32le");
    text += String.fromCodePoint(point > 0x10ffff ? 0xfffd : point);
  }
  return text;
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
function readBytes(file: string): Uint8Array {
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
    throw new Error(`${nameOf(file)} ${readFailures[code] ?? `cannot be read: ${message}.`}`, { cause: error });
  } finally {
    if (descriptor !== 0) closeSync(descriptor);
  }
  if (size <= maxFileBytes) return Buffer.concat(pieces);
  throw new Error(
    `${nameOf(file)} is over the limit of ${maxFileBytes / 2 ** 20} MB. Save only the part that is needed.`,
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
