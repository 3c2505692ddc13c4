import { isUtf8 } from "node:buffer";

/** Longest first: UTF-32's little-endian mark begins with UTF-16's. */
const byteOrderMarks = [
  ["\xff\xfe\0\0", "utf-32le"],
  ["\0\0\xfe\xff", "utf-32be"],
  ["\xef\xbb\xbf", "utf-8"],
  ["\xff\xfe", "utf-16le"],
  ["\xfe\xff", "utf-16be"],
] as const;

/** Switch output, YAML and tables are nearly all ASCII, so in UTF-16 every other byte is zero. */
function unmarkedEncoding(head: string): string {
  const zeros = (parity: number): number => [...head].filter((byte, at) => at % 2 === parity && byte === "\0").length;
  if (zeros(1) > head.length / 4) return "utf-16le";
  return zeros(0) > head.length / 4 ? "utf-16be" : "utf-8";
}

function wideDecoder(encoding: string): (bytes: Buffer) => string {
  if (encoding.startsWith("utf-16")) {
    const decoder = new TextDecoder(encoding);
    return (bytes) => decoder.decode(bytes, { stream: true });
  }
  let rest = Buffer.alloc(0);
  return (bytes) => {
    let text = "";
    const all = Buffer.concat([rest, bytes]);
    const end = all.length - (all.length % 4);
    for (let at = 0; at < end; at += 4) {
      const point = encoding === "utf-32le" ? all.readUInt32LE(at) : all.readUInt32BE(at);
      text += String.fromCodePoint(point > 0x10ffff ? 0xfffd : point);
    }
    rest = all.subarray(end);
    return text;
  };
}

/** Turns one file's bytes, whole or in pieces, into UTF-8 with no byte-order mark. */
export class Transcoder {
  /** Some line was not Unicode and was read as Windows-1252, so any letter outside ASCII may be wrong. */
  guessed = false;
  /** If so, a piece has to end where a line does. */
  readonly needsWholeLines: boolean;
  readonly #wide: ((bytes: Buffer) => string) | undefined;
  #begun = false;

  /** `start` is as much of the file as is at hand, from its first byte. */
  constructor(start: Buffer) {
    const head = start.toString("latin1", 0, 512);
    const encoding = byteOrderMarks.find(([mark]) => head.startsWith(mark))?.[1] ?? unmarkedEncoding(head);
    this.needsWholeLines = encoding === "utf-8";
    this.#wide = this.needsWholeLines ? undefined : wideDecoder(encoding);
  }

  toUtf8(piece: Buffer): Buffer {
    const bytes = this.#withoutMark(this.#wide ? Buffer.from(this.#wide(piece)) : piece);
    if (isUtf8(bytes)) return bytes;
    this.guessed = true;
    // Line by line, so that one stray byte does not spoil the accents of a UTF-8 file.
    const windows = new TextDecoder("windows-1252");
    const lines = bytes.toString("latin1").split(/(?<=[\r\n])/);
    const encoded = lines.map((line) => Buffer.from(line, "latin1"));
    return Buffer.concat(encoded.map((line) => (isUtf8(line) ? line : Buffer.from(windows.decode(line)))));
  }

  #withoutMark(bytes: Buffer): Buffer {
    const marked = !this.#begun && bytes.toString("hex", 0, 3) === "efbbbf";
    this.#begun ||= bytes.length > 0;
    return marked ? bytes.subarray(3) : bytes;
  }
}
