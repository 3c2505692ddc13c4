// Node's HTTP parser answers 400, in every mode, to several shapes of request that consoles send. This one mends them.
import { Refusal } from "./refusal.ts";
import { refuseSeveral } from "./several.ts";

/** A console with every sensor fitted sends about 3 KB. */
export const requestLimitBytes = 32 * 1024;

export interface Request {
  readonly method: string;
  /** Without the line breaks that some firmware puts in it. */
  readonly target: string;
  readonly body: string;
  /** The Via header: the relays that have passed this upload on. */
  readonly via: string | undefined;
  readonly keepAlive: boolean;
  /** How much of the input the request took. */
  readonly length: number;
}

interface Head {
  readonly method: string;
  readonly target: string;
  readonly version: string;
  readonly headers: string;
  readonly length: number;
}

const versionAtLineEnd = /(?:^|[ \t\r\n])HTTP\/(\d\.\d)[ \t]*(?=\r?\n)/i;
const blankLine = /\r?\n\r?\n/;

function readHead(text: string, ended: boolean): Head | undefined {
  if (text.startsWith("\x16\x03")) {
    throw new Refusal(
      "tls",
      'The sender began TLS, and this port takes plain HTTP. Turn HTTPS off, or send it to the "tls" port.',
    );
  }
  const [opening, method] = /^[\r\n]*([A-Za-z]{3,7})[ \t]+/.exec(text) ?? [];
  if (opening === undefined || method === undefined) {
    if (!ended && /^[\r\n]*[A-Za-z]{0,7}$/.test(text)) return undefined;
    throw new Refusal("malformed", "The request does not start with GET or POST. Set the console to upload by HTTP.");
  }
  const blank = blankLine.exec(text.slice(opening.length));
  // A sender that stops after a whole line has only left out the blank one. One that stops inside a line was cut off.
  if (blank === null && !(ended && text.endsWith("\n"))) return undefined;
  const length = blank === null ? text.length : opening.length + blank.index + blank[0].length;
  const head = text.slice(opening.length, length);

  const version = versionAtLineEnd.exec(head);
  if (version === null && blank === null && !/^[^\n]*\n$/.test(head)) return undefined;
  const lineEnd = version?.index ?? head.search(/\n(?:[\w-]+:|\r?\n|$)/);
  if (version === null || head.indexOf("\n") < lineEnd) refuseSeveral(head);
  return {
    method: method.toUpperCase(),
    target: head
      .slice(0, lineEnd)
      .replace(/[\r\n]/g, "")
      .trim(),
    version: version?.[1] ?? "1.0",
    headers: head.slice(lineEnd).toLowerCase(),
    length,
  };
}

function header({ headers }: Head, name: string): string | undefined {
  const start = headers.indexOf(`\n${name}:`);
  return start < 0 ? undefined : headers.slice(start + name.length + 2, headers.indexOf("\n", start + 1)).trim();
}

type Body = Pick<Request, "body" | "length">;

function readChunks(text: string, start: number): Body | undefined {
  let body = "";
  for (let at = start; ; ) {
    const [line, digits] = /^(?:\r?\n)?([^\r\n;]+)(?:;[^\n]*)?\r?\n/.exec(text.slice(at)) ?? [];
    if (line === undefined || digits === undefined) return undefined;
    if (!/^[\da-f]{1,8} *$/i.test(digits)) throw new Refusal("malformed", "A chunk of the body has no valid size.");
    const size = Number.parseInt(digits, 16);
    at += line.length;
    if (size === 0) return { body, length: at };
    if (at + size > text.length) return undefined;
    body += text.slice(at, at + size);
    at += size;
  }
}

function readBody(text: string, head: Head, ended: boolean): Body | undefined {
  if (header(head, "transfer-encoding")?.includes("chunked")) return readChunks(text, head.length);
  const declared = header(head, "content-length");
  if (declared === undefined) {
    if (head.method !== "POST" || head.target.includes("=")) return { body: "", length: head.length };
    return ended ? { body: text.slice(head.length), length: text.length } : undefined;
  }
  if (!/^\d+$/.test(declared)) throw new Refusal("malformed", "The request's Content-Length is not a number.");
  const length = head.length + Number(declared);
  if (length > requestLimitBytes) throw tooLarge();
  if (length > text.length) return undefined;
  if (!mayFollowBody(text.slice(length))) {
    throw new Refusal("malformed", "The body is longer than its Content-Length says, so a value would be cut short.");
  }
  return { body: text.slice(head.length, length), length };
}

/** Padding, or as much of the next request as has come. */
function mayFollowBody(rest: string): boolean {
  const next = rest.replace(/^[\s\0]+/, "").slice(0, 5);
  return ["GET ", "POST ", "HEAD "].some((method) => method.startsWith(next) || next.startsWith(method));
}

function tooLarge(): Refusal {
  return new Refusal("too_large", `The request is over ${requestLimitBytes / 1024} KB, far more than a console sends.`);
}

/**
 * Reads the first request in `input`, which has one character for each byte. Returns undefined if more has to come.
 * `ended` says that the sender has closed or fallen silent.
 */
export function readRequest(input: string, ended: boolean): Request | undefined {
  const overLimit = input.length > requestLimitBytes;
  const text = overLimit ? input.slice(0, requestLimitBytes) : input;
  const head = readHead(text, ended && !overLimit);
  const body = head && readBody(text, head, ended && !overLimit);
  if (head === undefined || body === undefined) {
    if (overLimit) throw tooLarge();
    return undefined;
  }
  const keepAlive = head.version === "1.1" && !header(head, "connection")?.includes("close");
  if (body.body.includes("\n")) refuseSeveral(body.body);
  const { method, target } = head;
  return { method, target, body: body.body, via: header(head, "via"), keepAlive, length: body.length };
}
