import { jsonPath, readJsonAnswer } from "../json/api.ts";
import { presets, upstreamUrl } from "../settings.ts";
import { type Answer, readAnswer } from "../wire/answer.ts";
import { encodeOption, optionCode } from "../wire/format.ts";
import { encodeQuery, type Question } from "../wire/question.ts";
import type { HttpRequest, HttpResponse } from "./connection.ts";

/** A DoH resolver: where it is, and how to put a question to it. */
export interface Upstream {
  /** For logs and metrics. It leaves out the path, in which some resolvers carry an account's token. */
  readonly label: string;
  readonly url: URL;
  /** Addresses to dial in place of looking the host up. */
  readonly pins: readonly string[];
  request(question: Question): HttpRequest;
  /** Throws if the response holds no answer to this question. */
  read(response: HttpResponse, question: Question): Answer;
}

/** An IPv4 subnet of no bits, which asks a resolver not to pass on its caller's address (RFC 7871). */
const noSubnet = encodeOption(optionCode.clientSubnet, Uint8Array.of(0, 1, 0, 0));

function parseUpstream(text: string, taken: readonly Upstream[]): Upstream {
  const preset = Object.hasOwn(presets, text) ? presets[text] : undefined;
  const url = new URL(upstreamUrl(preset ?? text));
  const json = (preset ?? text).startsWith("json+") || url.pathname === "/resolve";
  const google = ["dns.google", "dns.google.com", "8.8.8.8", "8.8.4.4"].includes(url.hostname);
  const path = url.pathname + url.search;
  const name = preset ? text : url.host;
  const label = taken.some((other) => other.label === name) ? `${name} (${taken.length + 1})` : name;
  const form = { options: google ? noSubnet : undefined };
  return {
    label,
    url,
    pins: url.hash === "" ? [] : url.hash.slice(1).split("+"),
    request: (question) => (json ? { path: jsonPath(url, question) } : { path, body: encodeQuery(question, form) }),
    read({ status, age, body }, question): Answer {
      if (status < 200 || status > 299) throw new Error(`the reply has HTTP status ${status}`);
      if (json) return { ...readJsonAnswer(body, question, age, google), source: label };
      return readAnswer(body, question, age, label);
    },
  };
}

export function parseUpstreams(texts: readonly string[]): Upstream[] {
  const upstreams: Upstream[] = [];
  for (const text of texts) upstreams.push(parseUpstream(text, upstreams));
  return upstreams;
}
