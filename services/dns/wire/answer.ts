import {
  checkName,
  checkRecord,
  countRecords,
  flag,
  header,
  headerSize,
  optionCode,
  rcode,
  read16,
  recordEnd,
  recordHeaderSize,
  recordType,
  write16,
} from "./format.ts";
import { disablesChecking, type Question, questionType, readQuestion, wantsDnssec } from "./question.ts";
import { eachRecord } from "./records.ts";

/** A resolver's reply, checked. Its bytes are kept in strings, which cost a fraction of a Buffer's memory. */
export interface Answer {
  /** The message up to its OPT record. */
  readonly message: string;
  /** The resolver's extended errors, as EDNS options. */
  readonly options: string;
  readonly rcode: number;
  /** For how many seconds it may be cached. */
  readonly ttl: number;
  /** Whose answer it is: an upstream's label, or the LAN's resolver. The converter's own have none. */
  readonly source?: string | undefined;
}

/** RFC 8767. */
const longestTtl = 604_800;
/** RFC 2308 finds that up to three hours works well. */
const longestNegativeTtl = 10_800;

/** NOERROR and NXDOMAIN settle a question. Any other code only says that this resolver could not. */
export function isUsable(answer: Answer): boolean {
  return answer.rcode === rcode.noError || answer.rcode === rcode.nxDomain;
}

function stringsFit(message: Buffer, start: number, end: number): boolean {
  let offset = start;
  while (offset < end) offset += 1 + (message[offset] as number);
  return offset === end;
}

/** Checks the data of the types that every client parses. The rest is opaque (RFC 3597). */
function dataFits(message: Buffer, type: number, start: number, end: number): boolean {
  switch (type) {
    case recordType.a:
      return end - start === 4;
    case recordType.aaaa:
      return end - start === 16;
    case recordType.ns:
    case recordType.cname:
    case recordType.ptr:
    case recordType.dname:
      return checkName(message, start) === end;
    case recordType.mx:
      return checkName(message, start + 2) === end;
    case recordType.srv:
      return checkName(message, start + 6) === end;
    case recordType.soa: {
      const mailbox = checkName(message, start);
      return mailbox >= 0 && checkName(message, mailbox) === end - 20;
    }
    case recordType.txt:
      return stringsFit(message, start, end);
    default:
      return true;
  }
}

/** Padding, cookies and subnets are between us and the resolver; only its extended errors concern the client. */
function extendedErrors(message: Buffer, start: number, end: number): string {
  let kept = "";
  for (let offset = start; offset < end; ) {
    const next = offset + 4 + read16(message, offset + 2);
    if (next > end) throw new Error("the reply has a malformed EDNS option");
    const wanted = read16(message, offset) === optionCode.extendedError && next - offset >= 6;
    if (wanted && kept.length + next - offset <= 200) kept += message.toString("latin1", offset, next);
    offset = next;
  }
  return kept;
}

function checkHeader(message: Buffer, question: Question): number {
  const flags = read16(message, header.flags);
  if (message.length < headerSize || (flags & (flag.response | flag.opcode)) !== flag.response) {
    throw new Error("the reply is not a DNS response");
  }
  const end = headerSize + question.length - 1;
  const whole = read16(message, header.questions) === 1 && end <= message.length;
  if (!whole || readQuestion(message, end, wantsDnssec(question), disablesChecking(question)) !== question) {
    throw new Error("the reply answers another question");
  }
  if ((flags & flag.truncated) !== 0) throw new Error("the reply is truncated");
  return end;
}

/** RFC 2181: a TTL with its top bit set counts as 0. */
function readTtl(message: Buffer, offset: number): number {
  return Math.max(message.readInt32BE(offset), 0);
}

/**
 * Checks a reply and lowers its TTLs in place, by the `age` that an HTTP cache has held it for.
 * Throws if it is malformed, truncated, or about another question.
 */
export function readAnswer(message: Buffer, question: Question, age: number = 0, source?: string): Answer {
  let offset = checkHeader(message, question);
  const count = countRecords(message);
  const firstAuthority = read16(message, header.answers);
  const firstAdditional = firstAuthority + read16(message, header.authorities);
  const asked = questionType(question);
  let code = read16(message, header.flags) & flag.rcode;
  let [ttl, answered, hasSoa, options] = [longestTtl, false, false, ""];
  let cut: number | undefined;

  for (let index = 0; index < count; index++) {
    const fields = checkRecord(message, offset);
    if (fields < 0) throw new Error("the reply has a malformed record");
    const [type, data, end] = [read16(message, fields), fields + recordHeaderSize, recordEnd(message, fields)];
    if (!dataFits(message, type, data, end)) throw new Error(`the reply has a malformed record of type ${type}`);

    if (type === recordType.opt) {
      if (index < firstAdditional || cut !== undefined) throw new Error("the reply has a misplaced OPT record");
      code |= (message[fields + 4] as number) << 4;
      options = extendedErrors(message, data, end);
      // Additional records after OPT go with it: moving them up would break pointers among them.
      cut = offset;
      write16(message, header.additionals, index - firstAdditional);
    } else if (cut === undefined) {
      let seconds = Math.min(readTtl(message, fields + 4), longestTtl);
      if (index < firstAuthority) answered ||= type === asked || asked === recordType.any;
      else if (index < firstAdditional && type === recordType.soa && !answered) {
        hasSoa = true;
        seconds = Math.min(seconds, readTtl(message, end - 4), longestNegativeTtl);
      }
      seconds = Math.max(seconds - age, 0);
      message.writeUInt32BE(seconds, fields + 4);
      ttl = Math.min(ttl, seconds);
    }
    offset = end;
  }
  if (offset !== message.length) throw new Error("the reply has bytes after its last record");
  if (code > flag.rcode) throw new Error(`the reply has the extended response code ${code}`);

  const cacheable = code === rcode.noError ? answered || hasSoa : code === rcode.nxDomain && hasSoa;
  return { message: message.toString("latin1", 0, cut), options, rcode: code, ttl: cacheable ? ttl : 0, source };
}

/** The answer with no TTL below `seconds`. */
export function withLeastTtl(answer: Answer, question: Question, seconds: number): Answer {
  if (answer.ttl >= seconds) return answer;
  const message = Buffer.from(answer.message, "latin1");
  eachRecord(message, headerSize + question.length - 1, countRecords(message), (fields) =>
    message.writeUInt32BE(Math.max(message.readUInt32BE(fields + 4), seconds), fields + 4),
  );
  return { ...answer, message: message.toString("latin1"), ttl: seconds };
}
