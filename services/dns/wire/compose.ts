import { classInternet, flag, header, headerSize, largestMessage, recordHeaderSize, write16 } from "./format.ts";
import { type Question, questionSection, wireName } from "./question.ts";

export interface WireRecord {
  /** Uncompressed. */
  readonly name: Buffer;
  readonly type: number;
  readonly ttl: number;
  readonly data: Buffer;
}

const furthestPointer = 0x3fff;

/** A response made of records. Repeated owner names become pointers, which keeps most answers within 512 bytes. */
export function compose(
  question: Question,
  flags: number,
  answers: readonly WireRecord[],
  authorities: readonly WireRecord[],
): Buffer {
  const start = Buffer.concat([Buffer.alloc(headerSize), Buffer.from(questionSection(question), "latin1")]);
  write16(start, header.flags, flag.response | flag.recursionAvailable | flags);
  write16(start, header.questions, 1);
  write16(start, header.answers, answers.length);
  write16(start, header.authorities, authorities.length);

  const parts: Buffer[] = [start];
  const offsets = new Map([[wireName(question), headerSize]]);
  let size = start.length;
  for (const { name, type, ttl, data } of [...answers, ...authorities]) {
    const earlier = name.length > 2 ? offsets.get(name.toString("latin1")) : undefined;
    if (earlier === undefined && size <= furthestPointer) offsets.set(name.toString("latin1"), size);
    const owner = earlier === undefined ? name : Buffer.from([0xc0 | (earlier >> 8), earlier]);
    const fields = Buffer.alloc(recordHeaderSize);
    write16(fields, 0, type);
    write16(fields, 2, classInternet);
    fields.writeUInt32BE(ttl, 4);
    write16(fields, 8, data.length);
    parts.push(owner, fields, data);
    size += owner.length + fields.length + data.length;
  }
  if (size > largestMessage) throw new Error("the records do not fit in a DNS message");
  return Buffer.concat(parts);
}
