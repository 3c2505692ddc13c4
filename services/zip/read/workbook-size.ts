import { moreRoom, roomBytes } from "./room.ts";

const mib = 2 ** 20;
/** Twenty million cells take more than this however tightly they are written, and minutes to parse. */
const mostUnpacked = 256 * mib;
/** The heap that parsing takes for each unpacked byte. The old binary format packs a number into six bytes. */
const heapPerByte = { xlsx: 8, xls: 24 };

const marks = { end: Buffer.from("PK\x05\x06"), entry: 0x02_01_4b_50, zip64: 1, seeZip64: 0xff_ff_ff_ff };

function zip64Size(extras: Buffer): number {
  for (let at = 0; at + 12 <= extras.length; at += 4 + extras.readUInt16LE(at + 2))
    if (extras.readUInt16LE(at) === marks.zip64) return Number(extras.readBigUInt64LE(at + 4));
  return marks.seeZip64;
}

/** Adds up the sizes in a ZIP archive's directory. What is damaged counts for nothing: the parser will name it. */
export function unpackedBytes(zip: Buffer): number {
  const end = zip.lastIndexOf(marks.end);
  if (end < 0 || end + 22 > zip.length) return 0;
  let total = 0;
  for (let at = zip.readUInt32LE(end + 16); at + 46 <= zip.length && zip.readUInt32LE(at) === marks.entry; ) {
    const size = zip.readUInt32LE(at + 24);
    const extrasAt = at + 46 + zip.readUInt16LE(at + 28);
    const commentAt = extrasAt + zip.readUInt16LE(at + 30);
    total += size === marks.seeZip64 ? zip64Size(zip.subarray(extrasAt, commentAt)) : size;
    at = commentAt + zip.readUInt16LE(at + 32);
  }
  return total;
}

/** A workbook is parsed whole, so one that is too large has to be known by its size, before that begins. */
export function refuseLargeWorkbook(bytes: Buffer, room = roomBytes()): void {
  const isZip = bytes.toString("latin1", 0, 2) === "PK";
  const size = isZip ? unpackedBytes(bytes) : bytes.length;
  const fits = room / heapPerByte[isZip ? "xlsx" : "xls"];
  if (size <= Math.min(fits, mostUnpacked)) return;
  const limit =
    size > mostUnpacked
      ? `the limit is ${mostUnpacked / mib} MiB. Save it as CSV`
      : `there is memory for ${Math.floor(fits / mib)} MiB. Save it as CSV, ${moreRoom}`;
  throw new Error(`this workbook holds ${Math.ceil(size / mib)} MiB unpacked, and ${limit}.`);
}
