import type { IncomingMessage } from "node:http";
import { HubFailure } from "./client.ts";
import { contentLimitBytes, isTooDeep, nestingLimit } from "./protocol.ts";

const tooLarge = (): HubFailure =>
  new HubFailure(413, `the dweet is too large: the limit is ${contentLimitBytes / 1024} KB`);

async function readBody(request: IncomingMessage): Promise<string> {
  if (Number(request.headers["content-length"]) > contentLimitBytes) throw tooLarge();
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    size += chunk.length;
    if (size > contentLimitBytes) throw tooLarge();
    chunks.push(chunk);
  }
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(Buffer.concat(chunks)).trim();
  } catch {
    throw new HubFailure(400, "the body is not UTF-8");
  }
}

/** A number is taken for one only if nothing is lost by it: "007" and a long hex string of digits stay text. */
function fromForm(form: URLSearchParams): object {
  const typed = (text: string): string | number =>
    /\d$/.test(text) && String(Number(text)) === text ? Number(text) : text;
  return Object.fromEntries([...form].filter(([name]) => name !== "key").map(([name, text]) => [name, typed(text)]));
}

function fromJson(body: string): object {
  let content: unknown;
  try {
    content = JSON.parse(body);
  } catch {
    throw new HubFailure(400, "the body is not valid JSON");
  }
  if (typeof content !== "object" || content === null || Array.isArray(content)) {
    throw new HubFailure(400, 'a dweet is a JSON object, such as {"hello": "world"}');
  }
  if (isTooDeep(content)) throw new HubFailure(400, `the dweet is nested over ${nestingLimit} deep`);
  return content;
}

/** What a sender dweets: its JSON body, its form, or else its query. */
export async function readContent(request: IncomingMessage, query: URLSearchParams): Promise<object> {
  const body = await readBody(request);
  if (body === "") return fromForm(query);
  // `curl -d` calls JSON a form, so the body's own look counts for more than its type.
  const isForm = /^[^{["=]+=/.test(body) && !request.headers["content-type"]?.includes("json");
  return isForm ? fromForm(new URLSearchParams(body)) : fromJson(body);
}
