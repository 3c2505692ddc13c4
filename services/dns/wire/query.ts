import {
  checkName,
  checkRecord,
  classInternet,
  countRecords,
  flag,
  header,
  headerSize,
  rcode,
  read16,
  recordEnd,
  recordHeaderSize,
  recordType,
} from "./format.ts";
import { type Question, readQuestion } from "./question.ts";

/** What a reply has to echo or respect. */
export interface Query {
  readonly packet: Buffer;
  /** Where the question section ends; the end of the header if it could not be read. */
  readonly questionEnd: number;
  readonly edns: boolean;
  readonly dnssecOk: boolean;
  readonly udpSize: number;
  /** What is asked, or the response code with which to turn the query down. */
  readonly question: Question | number;
}

const classicUdpSize = 512;
const largestUdpSize = 4096;
/** A query holds OPT, and at most a signature and IXFR's SOA besides. */
const mostRecords = 4;

function unreadable(packet: Buffer, code: number): Query {
  return { packet, questionEnd: headerSize, edns: false, dnssecOk: false, udpSize: classicUdpSize, question: code };
}

function optionsFit(packet: Buffer, start: number, end: number): boolean {
  let offset = start;
  while (offset + 4 <= end) offset += 4 + read16(packet, offset + 2);
  return offset === end;
}

/** Where the OPT record has its type, 0 if there is none, or -1 if the records are malformed. */
function findOpt(packet: Buffer, start: number): number {
  const count = countRecords(packet);
  if (count > mostRecords) return -1;
  const firstAdditional = count - read16(packet, header.additionals);
  let opt = 0;
  for (let index = 0, offset = start; index < count; index++) {
    const fields = checkRecord(packet, offset);
    if (fields < 0) return -1;
    const end = recordEnd(packet, fields);
    if (read16(packet, fields) === recordType.opt) {
      const misplaced = opt !== 0 || index < firstAdditional || fields !== offset + 1;
      if (misplaced || !optionsFit(packet, fields + recordHeaderSize, end)) return -1;
      opt = fields;
    }
    offset = end;
  }
  return opt;
}

function objection(packet: Buffer, questionEnd: number, opt: number): number | undefined {
  const type = read16(packet, questionEnd - 4);
  if ((read16(packet, header.flags) & flag.opcode) !== 0) return rcode.notImp;
  if (opt > 0 && packet[opt + 5] !== 0) return rcode.badVers;
  if (type === recordType.opt) return rcode.formErr;
  if (type === recordType.axfr || type === recordType.ixfr) return rcode.refused;
  return read16(packet, questionEnd - 2) === classInternet ? undefined : rcode.refused;
}

/** Gives undefined for a packet that must get no reply: answering a response could start an endless exchange. */
export function readQuery(packet: Buffer): Query | undefined {
  const flags = read16(packet, header.flags);
  if (packet.length < headerSize || (flags & flag.response) !== 0) return undefined;

  const nameEnd = read16(packet, header.questions) === 1 ? checkName(packet, headerSize) : -1;
  const questionEnd = nameEnd + 4;
  const opt = nameEnd < 0 || questionEnd > packet.length ? -1 : findOpt(packet, questionEnd);
  if (opt < 0) return unreadable(packet, (flags & flag.opcode) === 0 ? rcode.formErr : rcode.notImp);

  const edns = opt > 0;
  const dnssecOk = edns && (read16(packet, opt + 6) & 0x8000) !== 0;
  const udpSize = Math.min(Math.max(edns ? read16(packet, opt + 2) : 0, classicUdpSize), largestUdpSize);
  const question =
    objection(packet, questionEnd, opt) ??
    readQuestion(packet, questionEnd, dnssecOk, (flags & flag.checkingDisabled) !== 0);
  return { packet, questionEnd, edns, dnssecOk, udpSize, question };
}
