// Published lists, as croft reads them and as AdGuard's urlfilter does.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { scratch } from "../../support/scratch.ts";
import { buildUrlfilter, compareVerdicts } from "./dns-urlfilter.ts";

/** Each way in which the two differ on purpose. Any other difference fails. */
const differences = {
  /** Hosts files open by naming the machine itself, which blocks nothing. */
  ownName: ({ name, adguard }) =>
    adguard.blocks && /^(local|broadcasthost$|ip6-)/.test(name) && /^\S+\s/.test(adguard.rule),
  /** `://x^` means the host x. urlfilter tries it on the bare name, which it can never fit. */
  scheme: ({ croft, adguard }) => /^:?\/\//.test(croft.rule) && adguard.rule === "",
  /** urlfilter takes `$~script` to hold for DNS, and so blocks the scripts too. croft skips the rule. */
  negatedType: ({ croft, adguard }) => /\$~[\w-]+(,~[\w-]+)*$/.test(adguard.rule) && croft.rule === "",
  /** `_ads.` is a piece of a name in Adblock syntax, and to urlfilter a whole one. */
  piece: ({ croft, adguard }) => /^[\w-]+\.$/.test(croft.rule) && adguard.rule === "",
  /** Publishers mean `*.x` to cover x: their wildcard and Adblock files hold the same names. */
  wildcardTop: ({ name, croft }) => croft.rule === `*.${name}`,
  /** urlfilter lets `*.x` fit the middle of a name, as in `a.x.other`. */
  wildcardMiddle: ({ name, adguard }) =>
    adguard.rule.startsWith("*.") && name.includes(adguard.rule.slice(1)) && !name.endsWith(adguard.rule.slice(1)),
};

const rewritten = (line, prefix) => (text) => Array.from(text.matchAll(line), ([, name]) => prefix + name).join("\n");
const asPublished = (text) => text;
let urlfilter;

beforeAll(async () => {
  urlfilter = await buildUrlfilter();
});

test.for<any>([
  ["StevenBlack's hosts file", "hosts", asPublished, 55_000, ["ownName"]],
  ["its names, plain", "hosts", rewritten(/^0\.0\.0\.0 (\S+)/gm, ""), 55_000, []],
  ["AdGuard's DNS filter", "adguard_sdn_filter.txt", asPublished, 27_000, ["scheme"]],
  [
    "its names, as wildcards",
    "adguard_sdn_filter.txt",
    rewritten(/^\|\|([\w.-]+)\^\r?$/gm, "*."),
    26_000,
    ["wildcardTop", "wildcardMiddle"],
  ],
  ["EasyList, which is for browsers", "easylist.txt", asPublished, 2000, ["negatedType", "piece"]],
])("verdicts on 10,000 names agree for %s", async ([title, source, rewrite, leastRules, kinds]) => {
  using files = scratch();
  const file = join(files.folder, "list");
  writeFileSync(file, rewrite(readFileSync(join(urlfilter, source), "utf8")));
  const { rules, verdicts, differing } = await compareVerdicts(urlfilter, file);
  const explained = Object.groupBy(differing, (one) => kinds.find((kind) => differences[kind](one)) ?? "unexplained");
  const bothBlock = verdicts.filter(({ croft, adguard }) => croft.blocks && adguard.blocks);
  const counts = Object.entries<any>(explained).map(([kind, { length }]) => `${length} ${kind}`);
  console.log(
    `${title}: ${rules.size} rules; both block ${bothBlock.length}; they differ on ${counts.join(", ") || "none"}`,
  );

  expect(explained.unexplained ?? []).toEqual([]);
  expect(rules.size).toBeGreaterThan(leastRules);
  expect(bothBlock.length).toBeGreaterThan(50);
});
