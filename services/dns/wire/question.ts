import {
  classInternet,
  flag,
  foldCase,
  header,
  headerSize,
  largestMessage,
  optionCode,
  optSize,
  write16,
  writeOpt,
} from "./format.ts";

/**
 * All that decides an answer, and all that an upstream learns of a query: the question section with its name in
 * lower case, then one byte for DO and CD. A string of bytes, so that it is also the key of the cache.
 */
export type Question = string & { readonly brand: "Question" };

const dnssecOkBit = 1;
const checkingDisabledBit = 2;
const scratch = Buffer.alloc(260);

/** `end` is where the question section of `message` ends. */
export function readQuestion(message: Uint8Array, end: number, dnssecOk: boolean, checkingDisabled: boolean): Question {
  let size = 0;
  for (let offset = headerSize; offset < end - 4; offset++) scratch[size++] = foldCase(message[offset] as number);
  for (let offset = end - 4; offset < end; offset++) scratch[size++] = message[offset] as number;
  scratch[size++] = (dnssecOk ? dnssecOkBit : 0) | (checkingDisabled ? checkingDisabledBit : 0);
  return scratch.toString("latin1", 0, size) as Question;
}

/** The root's name servers: a question that any resolver can answer, and that says nothing about anyone. */
export const probeQuestion = String.fromCharCode(0, 0, 2, 0, classInternet, 0) as Question;

export function questionSection(question: Question): string {
  return question.slice(0, -1);
}

export function wireName(question: Question): string {
  return question.slice(0, -5);
}

/** The same question, about another name in wire form. */
export function renamed(question: Question, name: string): Question {
  const folded = name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
  return (folded + question.slice(-5)) as Question;
}

export function questionType(question: Question): number {
  return (question.charCodeAt(question.length - 5) << 8) | question.charCodeAt(question.length - 4);
}

export function wantsDnssec(question: Question): boolean {
  return (question.charCodeAt(question.length - 1) & dnssecOkBit) !== 0;
}

export function disablesChecking(question: Question): boolean {
  return (question.charCodeAt(question.length - 1) & checkingDisabledBit) !== 0;
}

function escapeLabel(label: string): string {
  return label.replace(/[^\w*/-]/g, (byte) => `\\${String(byte.charCodeAt(0)).padStart(3, "0")}`);
}

/** The labels of a question's name, or of a name in wire form, as a zone file writes them. A dot within a label is escaped, so they can be joined with dots. */
export function nameLabels(question: Question | string): string[] {
  const labels: string[] = [];
  for (
    let offset = 0, size = question.charCodeAt(0);
    size > 0;
    offset += size + 1, size = question.charCodeAt(offset)
  ) {
    labels.push(escapeLabel(question.slice(offset + 1, offset + 1 + size)));
  }
  return labels;
}

export function dottedName(question: Question | string): string {
  return `${nameLabels(question).join(".")}.`;
}

/** RFC 8467. */
export const paddingBlock = 128;

/** `udpSize` is what the sender can receive. Only a query that will be encrypted may be `padded` (RFC 7830). */
export interface QueryForm {
  readonly options?: Uint8Array | undefined;
  readonly udpSize?: number;
  readonly padded?: boolean;
}

/** A new query with id 0. Nothing of the client's own packet is in it: no subnet, cookie, id or case. */
export function encodeQuery(question: Question, form: QueryForm = {}): Buffer {
  const { options, udpSize = largestMessage, padded = true } = form;
  const optAt = headerSize + question.length - 1;
  const paddingAt = optAt + optSize + (options?.length ?? 0);
  const size = padded ? Math.ceil((paddingAt + 4) / paddingBlock) * paddingBlock : paddingAt;
  const query = Buffer.allocUnsafe(size).fill(0);
  // AD in a query asks for the AD bit in the answer (RFC 6840), which some clients that share this answer may want.
  const flags = flag.recursionDesired | flag.authenticData | (disablesChecking(question) ? flag.checkingDisabled : 0);
  write16(query, header.flags, flags);
  write16(query, header.questions, 1);
  write16(query, header.additionals, 1);
  query.write(question, headerSize, question.length - 1, "latin1");
  const optionsSize = query.length - optAt - optSize;
  writeOpt(query, optAt, { udpSize, rcode: 0, dnssecOk: wantsDnssec(question), optionsSize });
  if (options) query.set(options, optAt + optSize);
  if (!padded) return query;
  write16(query, paddingAt, optionCode.padding);
  write16(query, paddingAt + 2, query.length - paddingAt - 4);
  return query;
}
