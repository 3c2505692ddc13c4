import type { Answer } from "./answer.ts";
import {
  countRecords,
  encodeOption,
  extendedError,
  flag,
  header,
  headerSize,
  optionCode,
  optSize,
  rcode,
  read16,
  write16,
  writeOpt,
} from "./format.ts";
import type { Query } from "./query.ts";
import { eachRecord } from "./records.ts";

/** The size that passes any IPv6 path unfragmented. */
const advertisedUdpSize = 1232;
/** RFC 8767. */
const staleTtl = 30;
const echoedFlags = flag.opcode | flag.recursionDesired | flag.checkingDisabled;

/** An extended error (RFC 8914) as an EDNS option. */
export function explanation(code: number, text: string = ""): string {
  return encodeOption(optionCode.extendedError, Buffer.from([0, code, ...Buffer.from(text)])).toString("latin1");
}

const staleAnswer = explanation(extendedError.stale);
const staleNxDomain = explanation(extendedError.staleNxDomain);

function sizeOfOpt(query: Query, options: string): number {
  return query.edns ? optSize + options.length : 0;
}

/** Gives a reply the client's id, flags and spelling of the name, and an OPT record at `end` if the query had one. */
function address(reply: Buffer, query: Query, flags: number, code: number, end: number, options: string): Buffer {
  const { packet, questionEnd, dnssecOk } = query;
  const asked = read16(packet, header.flags);
  const unwanted = dnssecOk || (asked & flag.authenticData) !== 0 ? 0 : flag.authenticData;
  write16(reply, 0, read16(packet, 0));
  write16(reply, header.flags, (flags & ~(echoedFlags | unwanted)) | (asked & echoedFlags));
  for (let offset = headerSize; offset < questionEnd; offset++) reply[offset] = packet[offset] as number;
  if (!query.edns) return reply;

  write16(reply, header.additionals, read16(reply, header.additionals) + 1);
  writeOpt(reply, end, { udpSize: advertisedUdpSize, rcode: code, dnssecOk, optionsSize: options.length });
  if (options !== "") reply.write(options, end + optSize, "latin1");
  return reply;
}

/** A reply with no records. */
function emptyReply(query: Query, flags: number, code: number, options: string): Buffer {
  const reply = Buffer.allocUnsafe(query.questionEnd + sizeOfOpt(query, options)).fill(0);
  write16(reply, header.questions, query.questionEnd > headerSize ? 1 : 0);
  const allFlags = flag.response | flag.recursionAvailable | flags | (code & flag.rcode);
  return address(reply, query, allFlags, code, query.questionEnd, options);
}

export function errorReply(query: Query, code: number, options: string = ""): Buffer {
  return emptyReply(query, 0, code, options);
}

function ageRecords(reply: Buffer, start: number, age: number | "stale"): void {
  eachRecord(reply, start, countRecords(reply), (fields) => {
    const ttl = age === "stale" ? staleTtl : (read16(reply, fields + 4) << 16) + read16(reply, fields + 6) - age;
    write16(reply, fields + 4, ttl >>> 16);
    write16(reply, fields + 6, ttl);
  });
}

/** `age` is in whole seconds, and below the answer's TTL. A reply over `limit` bytes becomes an empty one with TC. */
export function answerReply(query: Query, answer: Answer, age: number | "stale", limit: number): Buffer {
  const { message } = answer;
  const staleNote = answer.rcode === rcode.nxDomain ? staleNxDomain : staleAnswer;
  const note = age === "stale" ? staleNote : answer.options;
  // An explanation is not worth a second query by TCP, where there may be no room for it either.
  const options = message.length + sizeOfOpt(query, note) > limit ? "" : note;
  const size = message.length + sizeOfOpt(query, options);
  if (size > limit) return emptyReply(query, flag.truncated, answer.rcode, "");

  const reply = Buffer.allocUnsafe(size);
  reply.write(message, 0, "latin1");
  if (age !== 0) ageRecords(reply, query.questionEnd, age);
  return address(reply, query, read16(reply, header.flags), answer.rcode, message.length, options);
}
