// The message format of RFC 1035, read in place. Decoding and encoding again would lose compression and odd labels.

export const headerSize = 12;
/** Type, class, TTL and data length, which follow a record's name. */
export const recordHeaderSize = 10;
export const largestMessage = 65_535;
export const classInternet = 1;

/** Offsets in the header. */
export const header = { flags: 2, questions: 4, answers: 6, authorities: 8, additionals: 10 } as const;

export const flag = {
  response: 0x8000,
  opcode: 0x7800,
  authoritative: 0x0400,
  truncated: 0x0200,
  recursionDesired: 0x0100,
  recursionAvailable: 0x0080,
  authenticData: 0x0020,
  checkingDisabled: 0x0010,
  rcode: 0x000f,
} as const;

export const rcode = {
  noError: 0,
  formErr: 1,
  servFail: 2,
  nxDomain: 3,
  notImp: 4,
  refused: 5,
  badVers: 16,
} as const;

export const recordType = {
  a: 1,
  ns: 2,
  cname: 5,
  soa: 6,
  ptr: 12,
  mx: 15,
  txt: 16,
  aaaa: 28,
  srv: 33,
  dname: 39,
  opt: 41,
  ds: 43,
  dnskey: 48,
  svcb: 64,
  https: 65,
  ixfr: 251,
  axfr: 252,
  any: 255,
} as const;

export const optionCode = { clientSubnet: 8, padding: 12, extendedError: 15 } as const;

/** RFC 8914. */
export const extendedError = {
  other: 0,
  stale: 3,
  blocked: 15,
  prohibited: 18,
  staleNxDomain: 19,
  notSupported: 21,
  noReachableAuthority: 22,
  networkError: 23,
} as const;

/** Unlike `readUInt16BE`, this checks no bounds, which matters on the path of a cache hit. Past the end it reads 0. */
export function read16(bytes: Uint8Array, offset: number): number {
  return ((bytes[offset] as number) << 8) | (bytes[offset + 1] as number);
}

export function write16(bytes: Uint8Array, offset: number, value: number): void {
  bytes[offset] = value >>> 8;
  bytes[offset + 1] = value;
}

export function foldCase(byte: number): number {
  return byte >= 0x41 && byte <= 0x5a ? byte | 0x20 : byte;
}

/** Where the name at `start` ends, or -1 if it is malformed. */
export function checkName(message: Uint8Array, start: number): number {
  let end = -1;
  let size = 1;
  let limit = message.length;
  // What a pointer leads to must lie wholly before the name that it ends, so the walk is short, and no name depends
  // on later bytes, such as those of an OPT record that will be cut off.
  for (let offset = start, floor = start, hops = 0; offset < limit && size <= 255 && hops < 128; ) {
    const length = message[offset] as number;
    if (length === 0) return end < 0 ? offset + 1 : end;
    if (length < 64) {
      size += length + 1;
      offset += length + 1;
      continue;
    }
    const target = read16(message, offset) & 0x3fff;
    if (length < 0xc0 || offset + 2 > limit || target < headerSize || target >= floor) return -1;
    if (end < 0) end = offset + 2;
    limit = floor;
    offset = floor = target;
    hops++;
  }
  return -1;
}

/** Where the record at `start` has its type, or -1 if its name is malformed or its data overruns the message. */
export function checkRecord(message: Uint8Array, start: number): number {
  const fields = checkName(message, start);
  return fields >= 0 && recordEnd(message, fields) <= message.length ? fields : -1;
}

/** Where a record ends, given where it has its type. */
export function recordEnd(message: Uint8Array, fields: number): number {
  return fields + recordHeaderSize + read16(message, fields + 8);
}

export function countRecords(message: Uint8Array): number {
  return read16(message, header.answers) + read16(message, header.authorities) + read16(message, header.additionals);
}

export function encodeOption(code: number, data: Uint8Array): Buffer {
  return Buffer.from([code >> 8, code, data.length >> 8, data.length, ...data]);
}

export const optSize = 11;

/** Writes an OPT record up to its options, which the caller puts after it. */
export function writeOpt(
  message: Uint8Array,
  offset: number,
  opt: { udpSize: number; rcode: number; dnssecOk: boolean; optionsSize: number },
): void {
  message[offset] = 0;
  write16(message, offset + 1, recordType.opt);
  write16(message, offset + 3, opt.udpSize);
  write16(message, offset + 5, (opt.rcode >> 4) << 8);
  write16(message, offset + 7, opt.dnssecOk ? 0x8000 : 0);
  write16(message, offset + 9, opt.optionsSize);
}
