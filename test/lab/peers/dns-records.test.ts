// kdig asks unbound, and then the converter in front of that unbound. It has to see the same bytes.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { typeName, typeNumber } from "../../../services/dns/wire/type-names.ts";
import { makeCertificate, runConverter } from "../../services/dns/rig/index.ts";
import { corpusPath, describeCorpus } from "../../support/corpus.ts";
import {
  authZone,
  ensurePrograms,
  kdigEach,
  run,
  startAuthority,
  startJsonApi,
  unboundConfig,
} from "./dns-programs.ts";

const requiredOfJson = "A AAAA CNAME MX TXT NS SOA PTR SRV CAA DS DNSKEY RRSIG SVCB HTTPS".split(" ");

/** A zone's directives and records, one to a line, each record with its owner in full. */
function readZone(file) {
  const text = readFileSync(file, "latin1")
    .replace(/("(?:\\.|[^\\"\n])*"|\\.)|;.*/g, "$1")
    .replace(/\(([^)]*)\)/g, (_, inner) => inner.replaceAll("\n", " "));
  let [origin, name] = ["", ""];
  return (text.match(/.*\S.*/g) ?? []).map((line) => {
    if (line.startsWith("$ORIGIN")) origin = line.split(/\s+/)[1]!.replace(/^\.$/, "");
    if (line.startsWith("$")) return { line };
    const [, owner, type, data] = /^(\S*)\s+(?:IN\s+)?(\S+)\s+(.*)$/.exec(line)!;
    if (owner) name = owner === "@" ? origin : owner.endsWith(".") ? owner : `${owner}.${origin}`;
    return { name, type, line: `${name} ${type} ${data}` };
  });
}

/** Writes the zone without the records that this unbound refuses. Its line numbers are not exact, so this bisects. */
async function loadable(entries, zoneFile, folder) {
  const write = (records) => {
    const kept = entries.filter((entry) => !entry.name || records.includes(entry));
    writeFileSync(zoneFile, kept.map(({ line }) => `${line}\n`).join(""));
  };
  const accepted = async (records) => {
    write(records);
    if ((await run`unbound-checkconf ${unboundConfig(folder, 5353, authZone(zoneFile))}`.nothrow()).ok) return records;
    const half = records.length >> 1;
    return half === 0 ? [] : [...(await accepted(records.slice(0, half))), ...(await accepted(records.slice(half)))];
  };
  const records = await accepted(entries.filter(({ name }) => name));
  write(records);
  return records;
}

const typesIn = (replies) =>
  [...new Set(replies.flatMap(({ answer }) => answer.map(([, , , type]) => typeName(typeNumber(type)))))].sort();

function compareWithUnbound(file, fewestTypes) {
  const parts = new AsyncDisposableStack();
  let certificate, unbound, questions, direct;

  /** With +generic, kdig prints each record's bytes. */
  async function askAll(server, flags = ["+generic"]) {
    const replies = await kdigEach(server, [...flags, ...questions.flatMap((question) => question.split(" "))]);
    expect(replies).toHaveLength(questions.length);
    return replies.map(({ flags: _, ...reply }, index) => ({ question: questions[index], ...reply }));
  }
  const convert = (upstream, cache = {}) =>
    runConverter({ upstream: [upstream], ca: certificate.certFile, timeoutSeconds: 60, cache });

  beforeAll(async () => {
    await ensurePrograms();
    certificate = parts.use(await makeCertificate());
    const zoneFile = join(certificate.folder, "loaded.zone");
    const loaded = await loadable(readZone(file), zoneFile, certificate.folder);
    unbound = parts.use(await startAuthority(certificate, zoneFile));
    const asked = [...loaded, { name: "no.such.a.example.", type: "A" }, { name: "example.", type: "HTTPS" }];
    questions = [...new Set(asked.map(({ name, type }) => `-q ${name} -t TYPE${typeNumber(type)}`))];
    direct = await askAll(unbound.server);
  });
  afterAll(() => parts.disposeAsync());

  test(`unbound answers in at least ${fewestTypes} types, so there is something to compare`, () => {
    const types = typesIn(direct);
    console.log(`${direct.length} questions, with answers in ${types.length} types: ${types.join(" ")}`);
    expect(types).toEqual(expect.arrayContaining(requiredOfJson));
    expect(types.length).toBeGreaterThanOrEqual(fewestTypes);
  });

  test.for(["+notcp", "+tcp +dnssec"])("RFC 8484 gives the same records for each, with %s", async (more) => {
    await using converter = await convert(unbound.url, { entries: 0 });
    const flags = ["+generic", ...more.split(" ")];
    expect(await askAll(converter.server, flags)).toEqual(await askAll(unbound.server, flags));
  });

  test("the cache gives the same records for each, but for their age", async () => {
    await using converter = await convert(unbound.url);
    const ageless = ({ answer }) => answer.map((record) => record.toSpliced(1, 1));
    await askAll(converter.server);
    expect((await askAll(converter.server)).map(ageless)).toEqual(direct.map(ageless));
    expect(converter.status().results.hit).toBeGreaterThan(direct.length * 0.8);
  });

  test.for<any>([
    ["each type's own text", "+nogeneric", (type) => requiredOfJson.includes(type)],
    ["the generic form", "+generic", () => true],
  ])("JSON in %s gives the same records, or SERVFAIL for a type that it need not know", async ([, style, required]) => {
    const texts = await askAll(unbound.server, [style]);
    using api = await startJsonApi(certificate, (name, type) => texts[questions.indexOf(`-q ${name} -t ${type}`)]);
    await using converter = await convert(`json+${api.url}`, { entries: 0 });
    const seen = await askAll(converter.server);
    const refused = direct.filter((_, index) => seen[index]?.status === "SERVFAIL");
    console.log(`Refused: ${typesIn(refused).join(" ") || "none"}`);
    expect(refused.filter((reply) => typesIn([reply]).every(required))).toEqual([]);

    const failure = { status: "SERVFAIL", answer: [], authority: [] };
    // The JSON API has no additional section.
    expect(seen).toEqual(
      direct.map((reply) => ({ ...reply, ...(refused.includes(reply) && failure), additional: [] })),
    );
  });
}

describe("a zone of our own", () => compareWithUnbound(join(import.meta.dirname, "fixtures/dns.zone"), 35));
describeCorpus("dnspython's zone", () => compareWithUnbound(corpusPath("dns/dnspython/example"), 45));
