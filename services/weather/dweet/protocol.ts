import { hash } from "node:crypto";

export interface Dweet {
  readonly thing: string;
  readonly created: string;
  readonly content: unknown;
  /** Other hubs may leave it out of their history. */
  readonly transaction?: string;
}

/** Room for the relay's largest batch in base64, and still within one Kafka record. */
export const contentLimitBytes = 512 * 1024;
export const nestingLimit = 32;

export function isTooDeep(value: unknown, room = nestingLimit): boolean {
  if (typeof value !== "object" || value === null) return false;
  return room === 0 || Object.values(value).some((inner) => isTooDeep(inner, room - 1));
}

/** Tells one dweet from another, whether it came by `listen` or from the history. */
export function fingerprint({ thing, created, content }: Dweet): string {
  return hash("sha256", JSON.stringify([thing, created, content])).slice(0, 32);
}

/**
 * One dweet in a `listen` stream: its length, CRLF, and its JSON encoded again as a string. dweepy decodes the stream
 * as ASCII and takes the second line for the dweet, so all else is escaped and no line break follows.
 */
export function frame(dweetJson: string): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const text = JSON.stringify(dweetJson).replace(/[\u007f-\uffff]/g, escaped);
  return `${text.length}\r\n${text}`;
}

function closingQuote(text: string, from: number): number {
  for (let at = from; at < text.length; at++) {
    if (text[at] === "\\") at++;
    else if (text[at] === '"') return at;
  }
  return -1;
}

/** Takes the whole frames out of a stream. It goes by the quotes, as hubs may differ in what the length counts. */
export function readFrames(text: string): { frames: unknown[]; rest: string } {
  const frames: unknown[] = [];
  for (let at = 0; ; ) {
    const start = text.indexOf('"', at);
    const end = start < 0 ? -1 : closingQuote(text, start + 1);
    if (end < 0) return { frames, rest: start < 0 ? "" : text.slice(start) };
    frames.push(JSON.parse(JSON.parse(text.slice(start, end + 1))));
    at = end + 1;
  }
}
