import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { recordSettings } from "../../../services/dns/local/settings.ts";
import { plainName, toWireName } from "../../../services/dns/names.ts";
import { compose } from "../../../services/dns/wire/compose.ts";
import { readRecords } from "../../../services/dns/wire/records.ts";
import { questionFor } from "./packets.ts";
import { decode, startRig } from "./rig/index.ts";

const records = {
  "NAS.home.arpa.": ["192.168.1.3", "fd00::3"],
  "files.home.arpa": "192.168.1.3",
  "media.home.arpa": "nas.home.arpa",
  "films.home.arpa": "media.home.arpa",
  "mail.home.arpa": "mail.provider.example",
  "time.example": "192.0.2.123",
};

describe.concurrent("local records", () => {
  test("give A, AAAA, CNAME and PTR, and ask nobody", async () => {
    await using rig = await startRig({ settings: { records } });
    for (const [name, type, data] of [
      ["nas.HOME.arpa", "A", ["192.168.1.3"]],
      ["nas.home.arpa", "AAAA", ["fd00::3"]],
      ["films.home.arpa", "A", ["media.home.arpa", "nas.home.arpa", "192.168.1.3"]],
      ["films.home.arpa", "CNAME", ["media.home.arpa"]],
      ["3.1.168.192.in-addr.arpa", "PTR", ["nas.home.arpa"]],
      [`3.${"0.".repeat(29)}d.f.ip6.arpa`, "PTR", ["nas.home.arpa"]],
      ["time.example", "AAAA", []],
    ] as const) {
      const answer = await rig.ask(name, type);
      expect([answer.rcode, answer.data.map((text) => text.toLowerCase())], name).toEqual(["NOERROR", data]);
    }
    expect(rig.doh.requests).toEqual([]);
  });

  test("follow an alias to a public name, and only that name leaves", async () => {
    await using rig = await startRig({ settings: { records } });
    for (const _ of ["miss", "hit"]) {
      expect((await rig.ask("mail.home.arpa")).data).toEqual(["mail.provider.example", "192.0.2.1"]);
    }
    expect(rig.doh.requests.map(({ name }) => name)).toEqual(["mail.provider.example"]);
  });

  test("outrank the blocking, and find a time server while no certificate can be trusted", async () => {
    await using rig = await startRig({
      settings: { records, ca: undefined, block: { deny: ["example"] } },
      warm: false,
    });
    expect((await rig.ask("time.example")).data).toEqual(["192.0.2.123"]);
    expect((await rig.ask("example.org")).rcode).toBe("SERVFAIL");
  });

  test("outrank a captured name, which has no PTR", async () => {
    const captured = { "time.example": "192.168.1.10", "upload.example": "192.168.1.10" };
    await using rig = await startRig({ settings: { records, captured } });
    expect((await rig.ask("upload.example")).data).toEqual(["192.168.1.10"]);
    expect((await rig.ask("time.example")).data).toEqual(["192.0.2.123"]);
    expect((await rig.ask("10.1.168.192.in-addr.arpa", "PTR")).rcode).toBe("NXDOMAIN");
  });

  test.for<any>([
    [{ a: "b", b: "A." }, "go round in a circle"],
    [{ nas: "192.168.1.3", NAS: "192.168.1.4" }, "the same name as nas"],
    [{ nas: "192.168.1.300" }, "write an address"],
    [{ "192.168.1.3": "nas" }, "write a name"],
    [{ "*.home.arpa": "192.168.1.3" }, "no wildcard"],
  ])("such as %j are refused", ([given, fix]) => {
    expect(() => recordSettings.parse(given)).toThrow(fix);
  });
});

test("any text is no name, or one that survives the wire", () => {
  fc.assert(
    fc.property(fc.oneof(fc.domain(), fc.string({ unit: "grapheme", maxLength: 8 }), fc.string()), (text) => {
      const name = plainName(text);
      if (name === undefined) return;
      expect(plainName(name)).toBe(name);
      expect(toWireName(text)).toBe(questionFor(name).slice(0, -5));
    }),
    { numRuns: 500 },
  );
});

test("any records are the same after compression, to dns-packet and to croft", () => {
  const name = fc
    .array(fc.constantFrom("a", "bb", "example"), { minLength: 1, maxLength: 4 })
    .map((all) => all.join("."));
  const wire = (text) => Buffer.from(toWireName(text), "latin1");
  const leads = { 5: [], 12: [], 15: [0, 10], 33: [0, 1, 0, 1, 0, 80] };
  fc.assert(
    fc.property(name, fc.array(fc.tuple(name, fc.constantFrom(5, 12, 15, 33), name)), (asked, given) => {
      const answers = given.map(([owner, type, target]) => {
        return { name: wire(owner), type, ttl: 60, data: Buffer.from([...leads[type], ...wire(target)]) };
      });
      const message = compose(questionFor(asked), 0, answers, []);
      expect(readRecords(message.toString("latin1")).answers).toEqual(answers);
      const read = decode(message).answers.map(({ name, data }) => [name, data.exchange ?? data.target ?? data]);
      expect(read).toEqual(given.map(([owner, , target]) => [owner, target]));
    }),
  );
});
