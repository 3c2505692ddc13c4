import dnsPacket from "dns-packet";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { readAnswer } from "../../../services/dns/wire/answer.ts";
import { compose } from "../../../services/dns/wire/compose.ts";
import { checkName } from "../../../services/dns/wire/format.ts";
import { readQuery } from "../../../services/dns/wire/query.ts";
import { dottedName, encodeQuery, type Question } from "../../../services/dns/wire/question.ts";
import { answerReply, errorReply } from "../../../services/dns/wire/reply.ts";
import { Frames, frame } from "../../../services/dns/wire/stream.ts";
import { typeName, typeNumber } from "../../../services/dns/wire/type-names.ts";
import { seeded } from "../../support/random.ts";
import { mutate, sampleQueries } from "./mutations.ts";
import { address, answerFor, opt, queryPacket, questionFor, responsePacket, soa } from "./packets.ts";

const { decode } = dnsPacket as any;
const name = fc
  .array(fc.stringMatching(/^[A-Za-z0-9_-]{1,40}$/), { minLength: 1, maxLength: 5 })
  .map((l) => l.join("."));
const ttl = fc.integer({ min: 100, max: 604_800 });
const record = (type, data) => fc.record({ type: fc.constant(type), name, ttl, data });
const records = fc.array(
  fc.oneof(
    record("A", fc.ipV4()),
    record("CNAME", name),
    record("MX", fc.record({ preference: fc.nat(65_535), exchange: name })),
    record("SRV", fc.record({ port: fc.nat(65_535), target: name })),
    record("TXT", fc.array(fc.string(), { minLength: 1, maxLength: 3 })),
    record("UNKNOWN_65280", fc.uint8Array().map(Buffer.from)),
  ),
  { maxLength: 6 },
);
const query = (text, fields = {}) => readQuery(queryPacket(text, "A", fields))!;
const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const extendedError = (code, text = "") => ({ code: 15, data: Buffer.from([0, code, ...Buffer.from(text)]) });

describe("names", () => {
  const label = (size) => size.toString(16).padStart(2, "0") + "61".repeat(size);
  it.each([
    ["the root", "00", 0, 1],
    ["255 bytes", `${label(63).repeat(3)}${label(61)}00`, 0, 255],
    ["a pointer back", "016100 0162c00c", 3, 7],
    ["a chain of pointers", "016100 0162c00c c00f", 7, 9],
  ])("accepts %s", (_, bytes, start, end) => {
    expect(checkName(hex("00".repeat(12) + bytes), 12 + start)).toBe(12 + end);
  });

  it.each([
    ["256 bytes", `${label(63).repeat(3)}${label(62)}00`, 0],
    ["256 bytes by way of a pointer", `${label(63).repeat(3)}00${label(62)}c00c`, 193],
    ["a label of 64 bytes", `${label(64)}00`, 0],
    ["no end", "0161", 0],
    ["half a pointer", "00 c0", 1],
    ["a pointer to itself", "c00c", 0],
    ["a loop through a label", "0161c00c", 0],
    ["a pointer forwards", "c00e 00", 0],
    ["a pointer into the header", "c002", 0],
    ["a pointer to a label that runs on past it", "02 c00c 00", 1],
  ])("rejects %s", (_, bytes, start) => {
    expect(checkName(hex("00".repeat(12) + bytes), 12 + start)).toBe(-1);
  });

  it("escapes a label's dots and control bytes", () => {
    const packet = hex("0007 0100 0001 0000 0000 0000 04612e0aff 0162 00 0001 0001");
    expect(dottedName(readQuery(packet)!.question as Question)).toBe("a\\046\\010\\255.b.");
  });

  it("names every type in a way that it reads back", () => {
    expect([1, 28, 46, 65, 257, 65_280].map(typeName)).toEqual(["A", "AAAA", "RRSIG", "HTTPS", "CAA", "TYPE65280"]);
    for (let type = 0; type < 300; type++) expect(typeNumber(typeName(type).toLowerCase())).toBe(type);
    expect(() => typeNumber("TYPE65536")).toThrow("record type");
  });
});

describe("queries", () => {
  it("passes on the name in lower case, the type, DO and CD, padded, and nothing else", () => {
    const cookie = { code: "COOKIE", data: Buffer.alloc(8, 1) };
    fc.assert(
      fc.property(name, fc.nat(65_535), fc.boolean(), fc.boolean(), (text, id, dnssec, unchecked) => {
        const additionals = [opt({ flags: dnssec ? 0x8000 : 0, options: [cookie] })];
        const sent = encodeQuery(query(text, { id, flags: unchecked ? 0x10 : 0, additionals }).question as Question);
        expect(sent.length % 128).toBe(0);
        expect(decode(sent)).toMatchObject({
          id: 0,
          flag_rd: true,
          flag_cd: unchecked,
          questions: [{ name: text.toLowerCase(), type: "A", class: "IN" }],
          additionals: [{ flag_do: dnssec, options: [{ type: "PADDING" }] }],
        });
      }),
    );
  });

  it("folds case in the name only, not in a type that looks like a capital", () => {
    expect(questionFor("a.example", "UNKNOWN_65")).not.toBe(questionFor("a.example", "UNKNOWN_97"));
  });

  it.each([
    [undefined, 512],
    [100, 512],
    [1232, 1232],
    [65_535, 4096],
  ])("takes an EDNS size of %s as %i", (udpPayloadSize, size) => {
    expect(query("a", { additionals: udpPayloadSize ? [opt({ udpPayloadSize })] : [] }).udpSize).toBe(size);
  });

  const question = { name: "a", type: "A" };
  it.each([
    ["no question", { questions: [] }, 1],
    ["two questions", { questions: [question, question] }, 1],
    ["two OPT records", { additionals: [opt(), opt()] }, 1],
    ["OPT as an answer", { answers: [opt()] }, 1],
    ["five records", { additionals: Array(5).fill(address("a", 1)) }, 1],
    ["an UPDATE", { flags: 5 << 11 }, 4],
    ["a zone transfer", { questions: [{ name: "a", type: "AXFR" }] }, 5],
    ["class CH", { questions: [{ ...question, class: "CH" }] }, 5],
    ["EDNS version 1", { additionals: [opt({ ednsVersion: 1 })] }, 16],
  ])("turns down %s", (_, fields, code) => {
    const read = query("a", fields);
    expect(read.question).toBe(code);
    const reply = decode(errorReply(read, code));
    expect((reply.flags & 15) + 16 * (reply.additionals[0]?.extendedRcode ?? 0)).toBe(code);
  });

  it("gives FORMERR to a query that is cut short anywhere after its header, and nothing to a response", () => {
    for (const packet of sampleQueries) {
      const outcomes = Array.from(packet, (_, size) => readQuery(packet.subarray(0, size))?.question);
      expect(outcomes).toEqual(Array.from(packet, (_, size) => (size < 12 ? undefined : 1)));
    }
    expect(readQuery(responsePacket("a"))).toBeUndefined();
  });

  it("can refuse any damaged query in a well-formed reply that is no longer than the query", () => {
    const random = seeded();
    let questions = 0;
    for (let run = 0; run < 20_000; run++) {
      const packet = mutate(sampleQueries[run % sampleQueries.length], random);
      const read = readQuery(packet);
      if (read === undefined) continue;
      const reply = errorReply(read, 5);
      const sound = decode(reply).id === packet.readUInt16BE(0) && reply.length <= packet.length;
      const forwarded = typeof read.question === "string" && ++questions ? encodeQuery(read.question) : undefined;
      if (!sound || (forwarded && readQuery(forwarded)!.question !== read.question))
        expect.fail(packet.toString("hex"));
    }
    expect(questions).toBeGreaterThan(2000);
  });
});

describe("answers", () => {
  it("relays records byte for byte, under the client's id and spelling", () => {
    fc.assert(
      fc.property(name, records, records, records, (text, answers, authorities, additionals) => {
        const sections = { answers, authorities, additionals, flags: 0x0180 };
        const answer = answerFor(text.toLowerCase(), { ...sections, additionals: [...additionals, opt()] });
        expect(answerReply(query(text), answer, 0, 65_535)).toEqual(responsePacket(text, { ...sections, id: 7 }));
      }),
    );
  });

  it("counts every TTL down by its age in both caches, or sets it to 30 when stale", () => {
    fc.assert(
      fc.property(records, fc.nat(49), fc.oneof(fc.nat(49), fc.constant("stale" as const)), (answers, held, age) => {
        const answer = readAnswer(responsePacket("a", { answers }), questionFor("a"), held);
        const reply = decode(answerReply(query("a", { additionals: [opt()] }), answer, age, 65_535));
        expect(reply.answers.map((r) => r.ttl)).toEqual(
          answers.map((r) => (age === "stale" ? 30 : r.ttl - held - age)),
        );
        expect(reply.additionals[0].options.map((option) => option.data[1])).toEqual(age === "stale" ? [3] : []);
      }),
    );
  });

  it("keeps to the client's size, with TC only when the records do not fit", () => {
    fc.assert(
      fc.property(records, fc.integer({ min: -3, max: 20 }), (answers, spare) => {
        const all = [address("a", 60), ...answers];
        const limit = responsePacket("a", { answers: all, additionals: [opt()] }).length + spare;
        const answer = answerFor("a", { answers: all, additionals: [opt({ options: [extendedError(4, "forged")] })] });
        const reply = answerReply(query("a", { additionals: [opt()] }), answer, 0, limit);
        expect(reply.length).toBeLessThanOrEqual(limit);
        expect(decode(reply)).toMatchObject({ flag_tc: spare < 0, answers: { length: spare < 0 ? 0 : all.length } });
      }),
    );
  });

  it("passes on extended errors alone among options, and AD only to a client that asks", () => {
    const options = [
      { code: "PADDING", length: 9 },
      extendedError(15, "blocked"),
      { code: 10, data: Buffer.alloc(16) },
    ];
    const answer = answerFor("a", { flags: 0x20, additionals: [opt({ options })] });
    const replyTo = (fields) => decode(answerReply(query("a", fields), answer, 0, 512));
    expect(replyTo({})).toMatchObject({ flag_ad: false, additionals: [] });
    expect(replyTo({ flags: 0x20 }).flag_ad).toBe(true);
    expect(replyTo({ additionals: [opt({ flags: 0x8000 })] })).toMatchObject({
      flag_ad: true,
      additionals: [{ flag_do: true, options: [extendedError(15, "blocked")] }],
    });
  });

  const alias = { type: "CNAME", name: "a", ttl: 500, data: "b" };
  it.each([
    ["the shortest TTL", { answers: [alias, address("b", 40)] }, 40],
    ["a week at most", { answers: [address("a", 10 ** 9)] }, 604_800],
    ["no time if a TTL has its top bit set", { answers: [address("a", 2 ** 31)] }, 0],
    ["the SOA's minimum, for NXDOMAIN", { flags: 3, authorities: [soa(900, 60)] }, 60],
    ["the SOA's TTL, if that is less", { authorities: [soa(20, 60)] }, 20],
    ["the SOA's minimum, for an alias to nothing", { answers: [alias], authorities: [soa(900, 60)] }, 60],
    ["three hours at most, if negative", { flags: 3, authorities: [soa(86_400, 86_400)] }, 10_800],
    ["no time if negative with no SOA", { flags: 3 }, 0],
    ["no time for a bare alias", { answers: [alias] }, 0],
    ["no time for SERVFAIL", { flags: 2, answers: [address("a", 60)] }, 0],
  ])("may be cached for %s", (_, fields, seconds) => {
    expect(answerFor("a", fields).ttl).toBe(seconds);
  });

  const good = responsePacket("a", { answers: [address("a", 60)] });
  it.each([
    ["a query", queryPacket("a"), "not a DNS response"],
    ["another name", responsePacket("b"), "another question"],
    ["another type", responsePacket("a", {}, "AAAA"), "another question"],
    ["TC", responsePacket("a", { flags: 0x0200 }), "truncated"],
    ["bytes after the end", Buffer.concat([good, hex("00")]), "bytes after"],
    ["an address of 3 bytes", Buffer.concat([good.subarray(0, -6), hex("0003 c00002")]), "record of type 1"],
    ["two OPT records", responsePacket("a", { additionals: [opt(), opt()] }), "misplaced OPT"],
    ["BADVERS", responsePacket("a", { additionals: [opt({ extendedRcode: 1 })] }), "code 16"],
  ])("rejects %s", (_, message, why) => {
    expect(() => readAnswer(message, questionFor("a"))).toThrow(why);
  });

  it("either rejects a damaged reply in its own words, or relays one that is well-formed", () => {
    const [random, client] = [seeded(), query("a.example", { additionals: [opt()] })];
    const question = client.question as Question;
    const owner = hex("0161 076578616d706c65 00");
    const samples = [
      compose(
        question,
        0,
        [5, 2, 12].map((type) => ({ name: owner, type, ttl: 60, data: hex("0162c00e") })),
        [],
      ),
      responsePacket("a.example", { flags: 3, authorities: [soa(60, 60)], additionals: [opt()] }),
      responsePacket("a.example", {
        answers: [address("a.example", 9)],
        additionals: [opt({ options: [extendedError(3)] })],
      }),
    ];
    let accepted = 0;
    for (let run = 0; run < 20_000; run++) {
      const damaged = mutate(samples[run % samples.length], random);
      let answer;
      try {
        answer = readAnswer(Buffer.from(damaged), question);
      } catch (error) {
        if (!(error as Error).message.startsWith("the reply ")) throw error;
        continue;
      }
      accepted++;
      const again = readAnswer(answerReply(client, answer, 0, 65_535), question);
      if (again.message.slice(client.questionEnd) !== answer.message.slice(client.questionEnd))
        expect.fail(damaged.toString("hex"));
    }
    expect(accepted).toBeGreaterThan(1000);
  });
});

it("finds the same messages in a stream however it is cut up", () => {
  const messages = fc.array(fc.uint8Array({ maxLength: 600, size: "max" }).map(Buffer.from), { maxLength: 5 });
  fc.assert(
    fc.property(messages, fc.integer({ min: 1, max: 700 }), (sent, step) => {
      const [stream, frames, found] = [Buffer.concat(sent.map(frame)), new Frames(), [] as Buffer[]];
      for (let offset = 0; offset < stream.length; offset += step) {
        frames.push(stream.subarray(offset, offset + step));
        for (let message = frames.next(); message; message = frames.next()) found.push(message);
      }
      expect(Buffer.concat(found).equals(Buffer.concat(sent))).toBe(true);
      expect(found.map(({ length }) => length)).toEqual(sent.map(({ length }) => length));
    }),
  );
});
