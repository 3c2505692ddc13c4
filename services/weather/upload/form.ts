import { unescape as percentDecode } from "node:querystring";
import { commonFields, protocolFields } from "../reading/fields.ts";
import type { Pair } from "../reading/measurements.ts";
import { Refusal } from "./refusal.ts";
import type { Request } from "./request.ts";

export const fieldLimit = 500;

// Not WSLink's names, which would take "/pws" and "ID" for "/p" and "wsid".
const longestFirst = [...protocolFields, ...commonFields.keys(), "stationtype", "softwaretype"]
  .filter((name) => !name.startsWith("ws"))
  .sort((a, b) => b.length - a.length);

/** The fields in a target, where a `?`, a `&` or nothing at all may come between them and the path. */
export function queryString(target: string): string {
  const equals = target.indexOf("=");
  if (equals < 0) return "";
  const before = target.slice(0, equals);
  const separator = Math.max(before.lastIndexOf("?"), before.lastIndexOf("&"));
  if (separator >= 0) return target.slice(separator + 1);

  const segmentStart = before.lastIndexOf("/") + 1;
  const segment = before.slice(segmentStart).toLowerCase();
  const script = /^.*\.(?:php|asp)/.exec(segment);
  if (script !== null) return target.slice(segmentStart + script[0].length);
  const glued = longestFirst.find((name) => segment.endsWith(name)) ?? segment;
  return target.slice(equals - glued.length);
}

function decode(raw: string): string {
  if (!/[%+\x80-\xff ]/.test(raw)) return raw;
  const text = /[\x80-\xff]/.test(raw) ? Buffer.from(raw, "latin1").toString("utf8") : raw;
  return percentDecode(text.replaceAll("+", " ")).trim();
}

/** Every field of a request, from its target and its body alike. */
export function formFields({ target, body }: Request): Pair[] {
  const query = queryString(target);
  const form = body === "" ? query : `${query}&${body.replace(/[\r\n]/g, "").replace(/^\?/, "")}`;
  // A console that is given a path with a query in it adds a second `?`.
  const pieces = form.includes("?") ? form.split(/&|\?(?=\w+=)/) : form.split("&");
  if (pieces.length > fieldLimit) throw new Refusal("too_large", `The request has over ${fieldLimit} fields.`);

  const pairs: Pair[] = [];
  for (const piece of pieces) {
    const equals = piece.indexOf("=");
    if (equals <= 0) continue;
    const name = decode(piece.slice(0, equals));
    pairs.push({ name, key: name.toLowerCase(), text: decode(piece.slice(equals + 1)) });
  }
  return pairs;
}

export function fieldText(pairs: readonly Pair[], key: string): string | undefined {
  return pairs.find((pair) => pair.key === key && pair.text !== "")?.text;
}
