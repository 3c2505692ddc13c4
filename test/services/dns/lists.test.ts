// What the lines of a blocklist mean.
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Filter } from "../../../services/dns/block/filter.ts";
import { readLine } from "../../../services/dns/block/line.ts";
import { readList } from "../../../services/dns/block/read-list.ts";
import { plainName } from "../../../services/dns/names.ts";
import { questionFor } from "./packets.ts";

async function* pieces(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

const read = (content, size = 65_536) => readList("list", pieces(Buffer.from(content), size));

async function judging(...contents) {
  const filter = new Filter("zero", [], await Promise.all(contents.map((content) => read(content))));
  return (name, type?) => filter.judge(questionFor(name, type));
}

const [itself, below, lookalike, longer] = ["ads.example", "a.b.ads.example", "bads.example", "ads.example.org"];
const sample = [itself, below, lookalike, longer, "example", "other.example"];

test.for<any>([
  ["0.0.0.0 ads.example", [itself]],
  ["127.0.0.1\tADS.example. other.example  ## why", [itself, "other.example"]],
  ["192.0.2.7 ads.example#why", [itself]],
  [":: ads.example", [itself]],
  ["  ads.example # why", [itself]],
  ["*.ads.example", [itself, below]],
  ["||ads.example^", [itself, below]],
  ["||Ads.Example^|", [itself, below]],
  ["||*.ads.example^", [below]],
  ["|ads.example^", [itself]],
  ["://ads.example^", [itself]],
  ["||ads.example", [itself, below, longer]],
  ["ads.example^", [itself, below, lookalike]],
  ["||a*.example^", [itself, below]],
  ["/^b?ads\\.example$/", [itself, lookalike]],
  ["||example^$denyallow=ads.example|other.example", [lookalike, "example"]],
  ["||example^\n@@||ads.example^", [lookalike, "example", "other.example"]],
  ["||ads.example^\n@@|ads.example^|", [below]],
  ["0.0.0.0 ads.example\n@@||ad*.example^|", []],
  ["@@||ads.example^\n||b.ads.example^$important", [below]],
  ["||ads.example^$important\n@@||b.ads.example^$important", [itself]],
  ["||ads.example^\n||ads.example^$badfilter\n||other.example^", ["other.example"]],
  ["||ads.example^\n@@||ads.example^$script", [itself, below]],
])("%j blocks %j", async ([content, expected]) => {
  const judge = await judging(content);
  expect(sample.filter((name) => judge(name)?.blocks)).toEqual(expected);
});

test.for([
  ["ads.example##.banner", "cosmetic"],
  ["ads.example#@#.banner", "cosmetic"],
  ["ads.example#?#div:has(a)", "cosmetic"],
  ["ads.example#$#body { top: 0 }", "cosmetic"],
  ["ads.example#%#window.x = 1", "cosmetic"],
  ["||ads.example/banner.gif", "path"],
  ["||ads.example^*/track?", "path"],
  ["||ads.example:8080^", "path"],
  ["/ads/", "path"],
  ["||ads.example^$third-party", "modifier"],
  ["||ads.example^$important,script", "modifier"],
  ["||ads.example^$domain=other.example", "modifier"],
  ["||ads.example^$client=192.168.1.9", "modifier"],
  ["||ads.example^$dnsrewrite=192.0.2.1", "modifier"],
  ["||ads.example^$dnstype=NONSENSE", "modifier"],
  ["||192.0.2.1^", "address"],
  ["/(a+)\\1ds/", "regex"],
  ["*", "too wide"],
  ["||a", "too wide"],
  ["example", "unreadable"],
  ["Not Found", "unreadable"],
])("%s is skipped, and counted as %s", async ([line, reason]) => {
  const rules = await read(line);
  expect([rules.size, rules.skipped]).toEqual([0, { [reason!]: 1 }]);
});

test("comments, headers and what a hosts file says of its own machine are not rules", async () => {
  const lines = [
    ...["[Adblock Plus 2.0]", "! ||ads.example^", "# ads.example", "", "127.0.0.1 localhost localhost.localdomain"],
    ...["255.255.255.255 broadcasthost", "fe80::1%lo0 localhost", "ff02::1 ip6-allnodes", "0.0.0.0 0.0.0.0"],
  ];
  const { size, skipped } = await read(lines.join("\n"));
  expect([size, skipped]).toEqual([0, {}]);
});

test("$dnstype narrows a rule to its types", async () => {
  const judge = await judging("||only.example^$dnstype=AAAA|MX\n||but.example^$dnstype=~A");
  const blockedTypes = (name) => ["A", "AAAA", "TXT"].filter((type) => judge(name, type)?.blocks);
  expect(["only.example", "but.example"].map(blockedTypes)).toEqual([["AAAA"], ["AAAA", "TXT"]]);
});

test("a rule in another script blocks its punycode", async () => {
  expect((await judging("||пример.рф^"))("www.xn--e1afmkfd.xn--p1ai")?.blocks).toBe(true);
});

test("one list's exception lifts another's rule, and each ruling names its line", async () => {
  const judge = await judging("! title\n\n||ads.example^", "@@||b.ads.example^");
  expect(judge(itself)).toMatchObject({ blocks: true, line: 3, rule: "||ads.example^" });
  expect(judge(below)).toMatchObject({ blocks: false, line: 1, rule: "@@||b.ads.example^" });
});

test("a regular expression that would backtrack for ever is matched all the same", async () => {
  const judge = await judging("/^(a+)+$/");
  expect([judge(`${"a".repeat(62)}b`), judge("aaaa")?.blocks]).toEqual([undefined, true]);
});

test.for<any>([
  ["<!DOCTYPE html>\nads.example\n", "a web page"],
  ['{"error": "quota"}', "JSON"],
  [gzipSync("ads.example\n"), "compressed with gzip"],
  ["a".repeat(2 ** 20 + 1), "a line of over 1 MB"],
])("what is not a list is refused: %#", async ([content, reason]) => {
  await expect(read(content)).rejects.toThrow(reason);
});

describe("for any", () => {
  const label = fc.constantFrom("ab", "cab", "ab-c", "c_d", "e1");
  const name = fc.array(label, { minLength: 1, maxLength: 3 }).map((labels) => `${labels.join(".")}.example`);
  const within = (asked, listed) => `.${asked}`.endsWith(`.${listed}`);
  const syntaxes = [
    { write: (listed) => listed, covers: (asked, listed) => asked === listed },
    { write: (listed) => `0.0.0.0 ${listed}`, covers: (asked, listed) => asked === listed },
    { write: (listed) => `*.${listed}`, covers: within },
    { write: (listed) => `||${listed}^`, covers: within },
    { write: (listed) => `@@||${listed}^`, covers: within, spares: true },
  ];
  const rules = fc.array(fc.tuple(fc.constantFrom(...syntaxes), name), { minLength: 1, maxLength: 12 });
  const savings = [
    (lines) => Buffer.from(lines.join("\n")),
    (lines) => Buffer.from(`\ufeff${lines.join("\r\n")}\r\n`),
    (lines) => Buffer.from(`${lines.join(" \r").toUpperCase()}\r`),
    (lines) => Buffer.from(`\ufeff${lines.join("\r\n")}`, "utf16le"),
    (lines) => Buffer.from(`# caf\xe9\n${lines.join("\t# why\n")}`, "latin1"),
  ];

  test("list, however it is saved and cut up, the verdicts are those of a search through its rules", async () => {
    const cases = [rules, fc.array(name), fc.constantFrom(...savings), fc.integer({ min: 4, max: 90 })] as const;
    await fc.assert(
      fc.asyncProperty(...cases, async (given, others, save, size) => {
        const loaded = await read(save(given.map(([{ write }, listed]) => write(listed))), size);
        const filter = new Filter("zero", [], [loaded]);
        for (const asked of [...given.map(([, listed]) => listed), ...others]) {
          const fitting = given.filter(([{ covers }, listed]) => covers(asked, listed));
          const expected = fitting.length > 0 && !fitting.some(([{ spares }]) => spares);
          expect(filter.judge(questionFor(asked))?.blocks ?? false, asked).toBe(expected);
        }
      }),
    );
  });

  test("pattern with stars and anchors, the verdicts are those of its regular expression", () => {
    const starts = { "||": "(^|\\.)", "|": "^", "": "" };
    const body = fc.array(fc.constantFrom("ab", "c", ".", "*", "ab.", "e1"), { maxLength: 4 });
    const cases = [fc.constantFrom(...Object.keys(starts)), body, fc.boolean(), fc.array(name)] as const;
    fc.assert(
      fc.property(...cases, (start, parts, ends, asked) => {
        const written = `${parts.join("")}*ample`;
        const regex = new RegExp(
          starts[start] + written.replaceAll(".", "\\.").replaceAll("*", ".*") + (ends ? "$" : ""),
        );
        const { pattern }: any = readLine(start + written + (ends ? "^" : ""));
        expect(asked.filter((one) => pattern.fits(one, 1))).toEqual(asked.filter((one) => regex.test(one)));
      }),
      { numRuns: 500 },
    );
  });

  test("line, nothing is thrown, and only well-formed names come of it", () => {
    const marks = ["||", "|", "@@", "^", "$", "*", "#", "!", "/", " ", ".", "0.0.0.0", "important", "ads.example", "я"];
    const line = fc.array(fc.oneof(fc.constantFrom(...marks), fc.string({ unit: "binary", maxLength: 2 })));
    fc.assert(
      fc.property(line, (parts) => {
        const got = readLine(parts.join(""));
        if (got?.kind === "names") expect(got.names.map(plainName)).toEqual(got.names);
        if (got?.kind === "pattern") expect(got.pattern.fits("zzz.zzz", 1)).toBeTypeOf("boolean");
      }),
      { numRuns: 2000 },
    );
  });

  test("rule with a path, a browser's modifier or a selector added, nothing is blocked", () => {
    const addition = fc.constantFrom("/x", "^$image", "^$~third-party", "^$domain=a.example", "##a", "#@#a", "^*/x");
    fc.assert(
      fc.property(fc.constantFrom("", "||", "|", "*."), name, addition, (start, listed, added) => {
        expect(readLine(start + listed + added)?.kind).toBe("skipped");
      }),
    );
  });
});
