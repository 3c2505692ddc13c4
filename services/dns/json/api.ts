// Google's JSON API for DNS, which Cloudflare and others also speak.
import { z } from "zod";
import { type Answer, readAnswer } from "../wire/answer.ts";
import { compose, composeAnswer } from "../wire/compose.ts";
import { extendedError, flag, foldCase, rcode } from "../wire/format.ts";
import {
  disablesChecking,
  dottedName,
  paddingBlock,
  type Question,
  questionType,
  wantsDnssec,
  wireName,
} from "../wire/question.ts";
import type { WireRecord } from "../wire/records.ts";
import { explanation } from "../wire/reply.ts";
import { typeName } from "../wire/type-names.ts";
import { name } from "./fields.ts";
import { recordData } from "./record-data.ts";

const type = z.int().min(0).max(0xffff);
const section = z.array(z.object({ name: z.string(), type, TTL: z.uint32(), data: z.string() })).nullish();
const asked = z.object({ name: z.string(), type });
const jsonReply = z.object({
  Status: z.int().min(0).max(flag.rcode),
  TC: z.boolean().optional(),
  AD: z.boolean().optional(),
  Question: z.union([z.tuple([asked]), asked.transform((only) => [only] as const)]),
  Answer: section,
  Authority: section,
});

export function jsonPath(url: URL, question: Question): string {
  const parameters = new URLSearchParams(url.search);
  parameters.set("name", dottedName(question));
  parameters.set("type", String(questionType(question)));
  parameters.set("do", wantsDnssec(question) ? "1" : "0");
  parameters.set("cd", disablesChecking(question) ? "1" : "0");
  // Without this, Google passes part of the caller's address on to name servers.
  parameters.set("edns_client_subnet", "0.0.0.0/0");
  parameters.set("random_padding", "");
  const path = `${url.pathname}?${parameters}`;
  // HTTP/2 spends six bits on "p", about what it spends on a name's letters, so lengths stay alike once compressed.
  return path.padEnd(Math.ceil(path.length / paddingBlock) * paddingBlock, "p");
}

function parseReply(body: Buffer): z.output<typeof jsonReply> {
  try {
    return jsonReply.parse(JSON.parse(body.toString()));
  } catch {
    throw new Error("the reply is not DNS in JSON");
  }
}

/** Throws on a malformed reply. A record that cannot be converted gives SERVFAIL, since the upstream is not at fault. */
export function readJsonAnswer(body: Buffer, question: Question, age: number, bareText: boolean): Answer {
  const reply = parseReply(body);
  const [echoed] = reply.Question;
  const echoedName = Buffer.from(name(echoed.name).map(foldCase)).toString("latin1");
  if (echoedName !== wireName(question) || echoed.type !== questionType(question)) {
    throw new Error("the reply answers another question");
  }

  const sections: WireRecord[][] = [];
  for (const records of [reply.Answer, reply.Authority]) {
    const converted: WireRecord[] = [];
    for (const { name: owner, type, TTL: ttl, data } of records ?? []) {
      try {
        converted.push({ name: name(owner), type, ttl, data: recordData(type, data, bareText) });
      } catch (error) {
        const why = `cannot convert ${typeName(type)} from JSON (${(error as Error).message}); use an RFC 8484 upstream`;
        const failure = composeAnswer(question, rcode.servFail, [], []);
        return { ...failure, options: explanation(extendedError.notSupported, why) };
      }
    }
    sections.push(converted);
  }
  const flags = reply.Status | (reply.AD ? flag.authenticData : 0) | (reply.TC ? flag.truncated : 0);
  return readAnswer(compose(question, flags, sections[0] ?? [], sections[1] ?? []), question, age);
}
