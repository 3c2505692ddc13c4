import { header, headerSize, read16, recordEnd, recordHeaderSize, recordType } from "./format.ts";

/** A record whose names, those in its data too, are uncompressed. */
export interface WireRecord {
  readonly name: Buffer;
  readonly type: number;
  readonly ttl: number;
  readonly data: Buffer;
}

/** Where a type's data has names: after how many bytes, and how many in a row. */
export interface NameLayout {
  readonly after: number;
  readonly count: number;
}

const oneName = { after: 0, count: 1 };
const twoNames = { after: 0, count: 2 };

/** RFC 1035's types, the only ones whose data a sender may compress (RFC 3597, section 4). */
export const compressibleNames: ReadonlyMap<number, NameLayout> = new Map([
  ...[recordType.ns, 3, 4, recordType.cname, 7, 8, 9, recordType.ptr].map((type) => [type, oneName] as const),
  [recordType.soa, twoNames],
  [14, twoNames],
  [recordType.mx, { after: 2, count: 1 }],
]);

/** Old servers compress these too. */
const expandedNames: ReadonlyMap<number, NameLayout> = new Map([
  ...compressibleNames,
  [recordType.srv, { after: 6, count: 1 }],
  [recordType.dname, oneName],
]);

/** The name at `start` without pointers, and where it ends in the message. A malformed one is cut short. */
function expandName(message: Buffer, start: number): { name: Buffer; end: number } {
  const labels: Buffer[] = [];
  let end: number | undefined;
  let offset = start;
  for (let size = message[offset] ?? 0, floor = start; size > 0; size = message[offset] ?? 0) {
    if (size < 64) {
      labels.push(message.subarray(offset, offset + size + 1));
      offset += size + 1;
      continue;
    }
    end ??= offset + 2;
    const target = read16(message, offset) & 0x3fff;
    if (target >= floor) break;
    offset = floor = target;
  }
  return { name: Buffer.concat([...labels, Buffer.of(0)]), end: end ?? offset + 1 };
}

function expandData(message: Buffer, type: number, start: number, end: number): Buffer {
  const layout = expandedNames.get(type);
  if (layout === undefined) return message.subarray(start, end);
  let offset = start + layout.after;
  const parts = [message.subarray(start, offset)];
  for (let left = layout.count; left > 0; left--) {
    const expanded = expandName(message, offset);
    parts.push(expanded.name);
    offset = expanded.end;
  }
  return Buffer.concat([...parts, message.subarray(offset, end)]);
}

/** The records of an answer's `message`, which was checked on its way in. */
export function readRecords(bytes: string): { answers: WireRecord[]; authorities: WireRecord[] } {
  const message = Buffer.from(bytes, "latin1");
  let offset = expandName(message, headerSize).end + 4;
  const next = (): WireRecord => {
    const { name, end: fields } = expandName(message, offset);
    const type = read16(message, fields);
    offset = recordEnd(message, fields);
    const data = expandData(message, type, fields + recordHeaderSize, offset);
    return { name, type, ttl: message.readUInt32BE(fields + 4), data };
  };
  const answers = Array.from({ length: read16(message, header.answers) }, next);
  return { answers, authorities: Array.from({ length: read16(message, header.authorities) }, next) };
}

/** Calls `visit` with where each record has its type. The names were checked on the way in, so it steps over them. */
export function eachRecord(message: Buffer, start: number, count: number, visit: (fields: number) => void): void {
  for (let left = count, offset = start; left > 0; left--) {
    let size = message[offset] as number;
    for (; size > 0 && size < 64; size = message[offset] as number) offset += size + 1;
    const fields = offset + (size === 0 ? 1 : 2);
    visit(fields);
    offset = recordEnd(message, fields);
  }
}
