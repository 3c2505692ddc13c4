import { isIP, SocketAddress } from "node:net";
import type { Blocking, Group } from "../block/blocking.ts";
import type { Ruling } from "../block/filter.ts";
import { Client } from "../clients.ts";
import { plainName, toWireName } from "../names.ts";
import type { Resolution, Resolver } from "../resolver.ts";
import { classInternet, read16, recordType } from "../wire/format.ts";
import { dottedName, type Question } from "../wire/question.ts";
import { readRecords, type WireRecord } from "../wire/records.ts";
import { typeName } from "../wire/type-names.ts";
import type { ControlRequest, Explanation, RuleReport } from "./protocol.ts";

const codeNames = ["NOERROR", "FORMERR", "SERVFAIL", "NXDOMAIN", "NOTIMP", "REFUSED"];

/** What an upstream wrote goes to a terminal, which would obey its control characters. */
const printable = (bytes: Buffer): string => bytes.toString().replace(/\p{C}/gu, "\ufffd");
const nameText = (wire: Buffer): string => dottedName(wire.toString("latin1"));

function dataText({ type, data }: WireRecord): string {
  if (type === recordType.a) return data.join(".");
  if (type === recordType.aaaa) {
    return new SocketAddress({ family: "ipv6", address: data.toString("hex").replace(/.{4}(?!$)/g, "$&:") }).address;
  }
  if (type === recordType.cname || type === recordType.ptr || type === recordType.ns) return nameText(data);
  if (type === recordType.mx) return `${read16(data, 0)} ${nameText(data.subarray(2))}`;
  return `\\# ${data.length} ${data.toString("hex")}`;
}

function* extendedErrors(options: Buffer): Generator<{ code: number; text: string }> {
  for (let at = 0; at < options.length; at += 4 + read16(options, at + 2)) {
    yield {
      code: read16(options, at + 4),
      text: printable(options.subarray(at + 6, at + 4 + read16(options, at + 2))),
    };
  }
}

function answerReport({ outcome, age }: Resolution): Explanation["answer"] {
  if (outcome instanceof Error) return null;
  const ageSeconds = age === "stale" ? null : age;
  return {
    source: outcome.source ?? null,
    code: codeNames[outcome.rcode] ?? `RCODE${outcome.rcode}`,
    ageSeconds,
    records: readRecords(outcome.message).answers.map((record) => ({
      name: nameText(record.name),
      type: typeName(record.type),
      ttl: ageSeconds === null ? 0 : record.ttl - ageSeconds,
      data: dataText(record),
    })),
    extendedErrors: [...extendedErrors(Buffer.from(outcome.options, "latin1"))],
  };
}

function ruleReport({ blocks, list, line, rule, target }: Ruling): RuleReport {
  return { blocks, list, line: line || null, rule: printable(Buffer.from(rule)), target: target ?? null };
}

/** Resolves a name as it would for a client, and says how. */
export async function explain(
  resolver: Resolver,
  blocking: Blocking,
  { name, type, client: address }: Extract<ControlRequest, { command: "why" }>,
): Promise<Explanation> {
  if (address !== undefined && isIP(address) === 0) throw new Error(`"${address}" is not an IP address`);
  const client = address === undefined ? new Client("", true, undefined, 1) : resolver.clients.at(address);
  if (!client.allowed)
    throw new Error(`${address} is refused whatever it asks. To serve it, add its subnet to "allow"`);
  const question = (toWireName(name) + String.fromCharCode(type >> 8, type & 0xff, 0, classInternet, 0)) as Question;
  const resolution = await resolver.resolve(question, client, performance.now());
  const { result, outcome } = resolution;

  const unpausedRuling = (group: Group): Ruling | undefined => {
    if (resolver.isLocalRecord(question)) return undefined;
    const filter = blocking.compile(group, false);
    return filter.judge(question) ?? (outcome instanceof Error ? undefined : filter.judgeTargets(question, outcome));
  };
  const ruling = result === "blocked" ? resolution.ruling : unpausedRuling(client.group);
  const others = address === undefined ? blocking.groups.filter((group) => group !== undefined) : [];
  return {
    name: plainName(name) ?? name,
    type: typeName(type),
    group: client.group ?? null,
    result,
    rule: ruling ? ruleReport(ruling) : null,
    pausedUntil: blocking.pausedUntil?.toISOString() ?? null,
    answer: answerReport(resolution),
    problem: outcome instanceof Error ? outcome.message : null,
    blockedFor: others.flatMap((group) => {
      const theirs = unpausedRuling(group);
      return theirs?.blocks ? [{ group, rule: ruleReport(theirs) }] : [];
    }),
  };
}
