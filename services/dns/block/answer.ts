import { name } from "../json/fields.ts";
import { soaRecord } from "../local/records.ts";
import type { Answer } from "../wire/answer.ts";
import { compose } from "../wire/compose.ts";
import { extendedError, headerSize, rcode, recordType } from "../wire/format.ts";
import { type Question, questionSection, questionType } from "../wire/question.ts";
import type { WireRecord } from "../wire/records.ts";
import { explanation } from "../wire/reply.ts";
import type { BlockSettings } from "./settings.ts";

/** Short, so that a pause or a new exception soon reaches the clients. */
const ttl = 10;
const options = explanation(extendedError.blocked);

/** Composes an answer once. Its record's owner is a pointer to the question, so any question can be put in its place. */
function template(code: number, answers: WireRecord[], authorities: WireRecord[]): (question: Question) => Answer {
  const sample = "\x01x\0\0\x01\0\x01\0" as Question;
  const owned = (record: WireRecord): WireRecord => ({ ...record, name: name("x"), ttl });
  const message = compose(sample, code, answers.map(owned), authorities.map(owned)).toString("latin1");
  const [start, end] = [message.slice(0, headerSize), message.slice(headerSize + sample.length - 1)];
  return (question) => ({ message: start + questionSection(question) + end, options, rcode: code, ttl });
}

const soa = soaRecord("");
const zeros = (type: number, size: number): WireRecord[] => [{ ...soa, type, data: Buffer.alloc(size) }];

const noName = template(rcode.nxDomain, [], [soa]);
const noRecords = template(rcode.noError, [], [soa]);
const zeroAddresses = new Map<number, typeof noName>([
  [recordType.a, template(rcode.noError, zeros(recordType.a, 4), [])],
  [recordType.aaaa, template(rcode.noError, zeros(recordType.aaaa, 16), [])],
]);

export function blockedAnswer(question: Question, kind: BlockSettings["answer"]): Answer {
  return (kind === "nxdomain" ? noName : (zeroAddresses.get(questionType(question)) ?? noRecords))(question);
}
