import { readFileSync } from "node:fs";
import { SocketAddress } from "node:net";
import dnsPacket from "dns-packet";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readJsonAnswer } from "../../../services/dns/json/api.ts";
import { recordData } from "../../../services/dns/json/record-data.ts";
import { readQuery } from "../../../services/dns/wire/query.ts";
import { typeName, typeNumber } from "../../../services/dns/wire/type-names.ts";
import { corpusPath, describeCorpus } from "../../support/corpus.ts";
import { decode, query } from "./rig/client.ts";

const hexOf = (type, text, bare = false) => recordData(typeNumber(type), text, bare).toString("hex");
const byLibrary = (type, data) => (dnsPacket as any).record(type).encode(data).subarray(2).toString("hex");
const questionFor = (name, type): any => readQuery(query(name, type))?.question;
const read = (body, question) => decode(Buffer.from(readJsonAnswer(body, question, 0, true).message, "latin1"));
const escaped = (bytes) => [...bytes].map((byte) => `\\${String(byte).padStart(3, "0")}`).join("");

const [u8, u16, u32] = [fc.nat(255), fc.nat(65_535), fc.nat(2 ** 32 - 1)];
const bytes = (maxLength) => fc.uint8Array({ minLength: 1, maxLength, size: "max" }).map((array) => Buffer.from(array));
const host = fc.domain();
const date = (seconds) => new Date(seconds * 1000).toISOString().replace(/\D/g, "").slice(0, 14);

/** For each type: its fields in dns-packet's form, and their text. */
const types: Record<string, [any, (data: any) => string]> = {
  A: [fc.ipV4(), String],
  AAAA: [
    fc.array(fc.constantFrom("0", "0", "1", "db8", "ffff"), { minLength: 8, maxLength: 8 }).map((all) => all.join(":")),
    (address) => new SocketAddress({ address, family: "ipv6" }).address,
  ],
  CNAME: [host, (name) => `${name}.`],
  NS: [host, String],
  MX: [fc.record({ preference: u16, exchange: host }), (d) => `${d.preference} ${d.exchange}.`],
  TXT: [fc.array(bytes(255), { minLength: 1, maxLength: 3 }), (d) => d.map((one) => `"${escaped(one)}"`).join(" ")],
  SRV: [fc.record({ priority: u16, weight: u16, port: u16, target: host }), (d) => Object.values(d).join(" ")],
  SOA: [
    fc.record({ mname: host, rname: host, serial: u32, refresh: u32, retry: u32, expire: u32, minimum: u32 }),
    (d) => Object.values(d).join("\t"),
  ],
  CAA: [
    fc.record({ flags: u8, tag: fc.constantFrom("issue", "iodef"), value: fc.string() }),
    (d) => `${d.flags} ${d.tag} ${JSON.stringify(d.value)}`,
  ],
  DS: [
    fc.record({ keyTag: u16, algorithm: u8, digestType: u8, digest: bytes(48) }),
    (d) => `${d.keyTag} ${d.algorithm} ${d.digestType} ${d.digest.toString("hex").toUpperCase()}`,
  ],
  DNSKEY: [
    fc.record({ flags: u16, algorithm: u8, key: bytes(200) }),
    (d) => `${d.flags} 3 ${d.algorithm} ${d.key.toString("base64").replace(/.{56}/g, "$& ")}`,
  ],
  RRSIG: [
    fc.record({
      ...{ typeCovered: fc.constantFrom("A", "NSEC", "DNSKEY"), algorithm: u8, labels: u8, originalTTL: u32 },
      ...{ expiration: u32, inception: u32, keyTag: u16, signersName: host, signature: bytes(96) },
    }),
    (d) =>
      `${d.typeCovered.toLowerCase()} ${d.algorithm} ${d.labels} ${d.originalTTL} ${d.expiration} ${date(d.inception)} ` +
      `${d.keyTag} ${d.signersName}. ${d.signature.toString("base64")}`,
  ],
  NSEC: [
    fc.record({ nextDomain: host, rrtypes: fc.array(u16.map((type) => `UNKNOWN_${type}`)) }),
    (d) => `${d.nextDomain}. ${d.rrtypes.join(" ").replaceAll("UNKNOWN_", "TYPE")}`,
  ],
};

describe("a record's text", () => {
  test.for(Object.keys(types))("of any %s gives the bytes that dns-packet makes of its fields", (type) => {
    const [fields, text] = types[type]!;
    fc.assert(
      fc.property(fields, (data) => void expect(hexOf(type, text(data))).toBe(byLibrary(type, data))),
      { numRuns: 40 },
    );
  });

  test("in the generic form gives its bytes, for any type", () => {
    fc.assert(
      fc.property(u16, bytes(80), (type, data) => {
        expect(recordData(type, `\\# ${data.length} ${data.toString("hex").replace(/.{6}/g, "$& ")}`)).toEqual(data);
        expect(() => recordData(type, `\\# ${data.length + 1} ${data.toString("hex")}`)).toThrow("bytes");
      }),
    );
  });

  test("of Google's unquoted TXT is kept whole, in strings of at most 255 bytes", () => {
    const awkward = fc.constantFrom('"quoted"', "\\# 2 0161", "a\\032b", "é".repeat(200), "");
    fc.assert(
      fc.property(fc.oneof(awkward, fc.string({ maxLength: 700, size: "max" })), (text) => {
        const data = recordData(16, text, true);
        const strings = (dnsPacket as any).txt.decode(Buffer.concat([Buffer.of(data.length >> 8, data.length), data]));
        expect(Buffer.concat(strings).toString()).toBe(text);
      }),
    );
  });

  test.for([
    ["HTTPS", "1 . alpn=h3,h2 ipv4hint=192.0.2.1", "0001 00 0001 0006 026833026832 0004 0004 c0000201"],
    ["SVCB", '2 a. port=53 mandatory=port key9="x y"', "0002 016100 0000 0002 0003 0003 0002 0035 0009 0003 782079"],
    ["SVCB", '1 . alpn="a\\\\,b,c" no-default-alpn', "0001 00 0001 0006 03612c62 0163 0002 0000"],
    ["AAAA", "::ffff:192.0.2.1", "0000 0000 0000 0000 0000 ffff c000 0201"],
    ["PTR", "a\\.b.c\\255\\\\.", "03612e62 0363ff5c 00"],
    ["MX", "0 .", "0000 00"],
    ["TXT", "v=spf1 -all", "0b 763d73706631202d616c6c"],
    ["TXT", '"a""" "b"', "0161 00 0162"],
    ["DS", "1 ECDSAP256SHA256 2 ab cd", "0001 0d 02 abcd"],
  ])("%s %s is read", ([type, text, hex]) => {
    expect(hexOf(type, text)).toBe(hex!.replaceAll(" ", ""));
  });

  test.for([
    ["A", "192.0.2.256"],
    ["A", "192.0.2.1 192.0.2.2"],
    ["MX", "65536 a."],
    ["MX", "10"],
    ["CNAME", `${"a".repeat(64)}.`],
    ["CNAME", "a.".repeat(128)],
    ["CNAME", "a..b."],
    ["CNAME", "a\\256."],
    ["CNAME", "bücher.example."],
    ["TXT", "lost \uFFFD byte"],
    ["CAA", '0 issue "unclosed'],
    ["DS", "1 8 2 abc"],
    ["DNSKEY", "256 3 8 not*base64"],
    ["RRSIG", "a 8 2 60 20240231000000 1 1 a. AA=="],
    ["HTTPS", "1 . port=1 port=2"],
    ["HTTPS", "1 . future-key=1"],
    ["HTTPS", "1 . alpn=h2,,h3"],
    ["TYPE999", "anything"],
  ])("%s %s is refused", ([type, text]) => {
    expect(() => hexOf(type, text)).toThrow(/^expected|lost|does not read/);
  });
});

test("any JSON gives a message that dns-packet reads with as many records, or an error", () => {
  const word = fc.oneof(fc.constantFrom("1", "a.", ".", "192.0.2.1", "::1", '"x"', "\\#", "00"), fc.string());
  const data = fc.array(word, { maxLength: 4 }).map((words) => words.join(" "));
  const record = fc.record({ name: word, type: fc.constantFrom(1, 2, 5, 15, 16, 28, 33, 65, 999), TTL: u32, data });
  const question = questionFor("a.example", "A");
  const outcomes = new Set();
  fc.assert(
    fc.property(fc.oneof(fc.array(record, { minLength: 1, maxLength: 2 }), fc.jsonValue()), (Answer: any) => {
      const body = Buffer.from(JSON.stringify({ Status: 0, Question: [{ name: "a.example", type: 1 }], Answer }));
      try {
        readJsonAnswer(body, question, 0, true);
      } catch (error) {
        return void expect((error as Error).message).toMatch(/^the reply /);
      }
      const { rcode, answers } = read(body, question);
      outcomes.add(`${rcode} ${answers.length > 0}`);
      expect(answers).toHaveLength(rcode === "SERVFAIL" ? 0 : (Answer?.length ?? 0));
    }),
    { numRuns: 500 },
  );
  expect([...outcomes]).toEqual(expect.arrayContaining(["NOERROR true", "SERVFAIL false"]));
});

describeCorpus("public samples", () => {
  const corpus = (file) => readFileSync(corpusPath("dns", file), "latin1");

  test("each of unbound's records gives its own wire form, unless its type is one that is refused", () => {
    const lines = corpus("unbound/test_ldnsrr.c3").trimEnd().split("\n");
    const refused = new Set();
    let converted = 0;
    for (let n = 0; n < lines.length; n += 2) {
      const wire = Buffer.from(lines[n]!, "hex");
      let offset = 0;
      while (wire[offset] !== 0) offset += wire[offset]! + 1;
      const type = wire.readUInt16BE(offset + 1);
      const text = lines[n + 1]!.split("\t")[4]!.replace(/ ;\{.*\}$/, "");
      let data;
      try {
        data = recordData(type, text);
      } catch (error) {
        expect((error as Error).message, lines[n + 1]).toContain("does not read this type");
        refused.add(typeName(type));
        continue;
      }
      expect(data.toString("hex"), lines[n + 1]).toBe(wire.subarray(offset + 11).toString("hex"));
      converted++;
    }
    expect(converted).toBeGreaterThan(450);
    expect([...refused].sort().join(" ")).toBe("CERT GPOS ISDN L32 L64 LOC NID NSAP WKS X25");
  });

  test("RFC 9460's vectors give their generic forms", () => {
    const entries = (file) =>
      corpus(`dnspython/svcb_test_vectors.${file}`)
        .replace(/;.*/g, "")
        .replace(/\(([^)]*)\)/g, (_, inner) => inner.replaceAll("\n", " "))
        .split("\n")
        .filter((line) => line.trim() !== "");
    const wanted = entries("generic").map((line) => line.replace(/^\\# \d+|\s/g, ""));
    expect(wanted.length).toBeGreaterThan(5);
    expect(entries("text").map((text) => hexOf("SVCB", text))).toEqual(wanted);
  });

  test("Google's own replies are read", () => {
    const found = read(Buffer.from(corpus("google-json/a.json")), questionFor("example.com", "A"));
    expect(found).toMatchObject({ flag_ad: true, answers: [{ ttl: 78_172, data: "93.184.216.34" }] });
    const absent = read(Buffer.from(corpus("google-json/nxdomain-txt.json")), questionFor("a.club", "TXT"));
    expect(absent).toMatchObject({ rcode: "NXDOMAIN", authorities: [{ ttl: 59, data: { serial: 1_541_917_336 } }] });
  });
});
