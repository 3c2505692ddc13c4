import { type Answer, readAnswer } from "./answer.ts";
import { classInternet, flag, header, headerSize, largestMessage, recordHeaderSize, write16 } from "./format.ts";
import { type Question, wireName } from "./question.ts";
import { compressibleNames, type WireRecord } from "./records.ts";

const furthestPointer = 0x3fff;

/** Where the name at `start` ends, or -1 if that is not a whole, uncompressed name. */
function plainNameEnd(data: Buffer, start: number): number {
  let offset = start;
  while ((data[offset] ?? 0) > 0 && (data[offset] as number) < 64) offset += (data[offset] as number) + 1;
  return data[offset] === 0 ? offset + 1 : -1;
}

/** A message in the making, in which a name points to the longest of its suffixes that has been written before. */
class Message {
  readonly parts: Buffer[] = [];
  size = 0;
  readonly #suffixes = new Map<string, number>();

  add(bytes: Buffer): void {
    this.parts.push(bytes);
    this.size += bytes.length;
  }

  addName(name: Buffer): void {
    for (let offset = 0; offset < name.length - 1; offset += (name[offset] as number) + 1) {
      const suffix = name.toString("latin1", offset);
      const earlier = this.#suffixes.get(suffix);
      if (earlier !== undefined) {
        this.add(Buffer.from([...name.subarray(0, offset), 0xc0 | (earlier >> 8), earlier]));
        return;
      }
      if (this.size + offset <= furthestPointer) this.#suffixes.set(suffix, this.size + offset);
    }
    this.add(name);
  }

  addRecord({ name, type, ttl, data }: WireRecord): void {
    const fields = Buffer.alloc(recordHeaderSize);
    this.addName(name);
    this.add(fields);
    const dataAt = this.size;
    const { after = 0, count = 0 } = compressibleNames.get(type) ?? {};
    let offset = after;
    this.add(data.subarray(0, offset));
    for (let left = count; left > 0; left--) {
      const end = plainNameEnd(data, offset);
      if (end < 0) break;
      this.addName(data.subarray(offset, end));
      offset = end;
    }
    this.add(data.subarray(offset));
    write16(fields, 0, type);
    write16(fields, 2, classInternet);
    fields.writeUInt32BE(ttl, 4);
    write16(fields, 8, this.size - dataAt);
  }
}

/** A response made of records, with its names compressed. */
export function compose(
  question: Question,
  flags: number,
  answers: readonly WireRecord[],
  authorities: readonly WireRecord[],
): Buffer {
  const start = Buffer.alloc(headerSize);
  write16(start, header.flags, flag.response | flag.recursionAvailable | flags);
  write16(start, header.questions, 1);
  write16(start, header.answers, answers.length);
  write16(start, header.authorities, authorities.length);

  const message = new Message();
  message.add(start);
  message.addName(Buffer.from(wireName(question), "latin1"));
  message.add(Buffer.from(question.slice(-5, -1), "latin1"));
  for (const record of [...answers, ...authorities]) message.addRecord(record);
  if (message.size > largestMessage) throw new Error("the records do not fit in a DNS message");
  return Buffer.concat(message.parts);
}

export function composeAnswer(...parts: Parameters<typeof compose>): Answer {
  return readAnswer(compose(...parts), parts[0]);
}
