import { crc32, deflateRawSync } from "node:zlib";

/** A ZIP archive whose one entry is `block` many times over. Deflate's blocks can simply be repeated. */
function repeatedEntry(block, times) {
  const piece = deflateRawSync(block, { finishFlush: 3 });
  const data = Buffer.concat([...Array(times).fill(piece), deflateRawSync("")]);
  const name = Buffer.from("xl/worksheets/sheet1.xml");
  const facts = Buffer.alloc(26);
  facts.writeUInt16LE(20, 0);
  facts.writeUInt16LE(8, 4);
  facts.writeUInt32LE(
    Array.from({ length: times }).reduce<number>((crc) => crc32(block, crc), 0),
    10,
  );
  facts.writeUInt32LE(data.length, 14);
  facts.writeUInt32LE(block.length * times, 18);
  facts.writeUInt16LE(name.length, 22);
  const local = Buffer.concat([Buffer.from("PK\x03\x04"), facts, name, data]);
  const directory = Buffer.concat([Buffer.from("PK\x01\x02\x14\0"), facts, Buffer.alloc(14), name]);
  const end = Buffer.concat([Buffer.from("PK\x05\x06\0\0\0\0\x01\0\x01\0"), Buffer.alloc(10)]);
  end.writeUInt32LE(directory.length, 12);
  end.writeUInt32LE(local.length, 16);
  return Buffer.concat([local, directory, end]);
}

/** The sheet of an xlsx file with twenty million cells, written as tightly as the format allows. */
export function hugeWorkbook() {
  return repeatedEntry(Buffer.from(`<row>${"<c><v>1</v></c>".repeat(100)}</row>`.repeat(1000)), 200);
}
