// AdGuard Home's matcher, built from its Go module, which also holds three published lists.
import { copyFileSync, createReadStream, readFileSync } from "node:fs";
import { join } from "node:path";
import { $ } from "zx";
import { cached } from "../../../lab/cache.ts";
import { ensurePackages } from "../../../lab/packages.ts";
import { Filter } from "../../../services/dns/block/filter.ts";
import { readList } from "../../../services/dns/block/read-list.ts";
import { plainName } from "../../../services/dns/names.ts";
import { questionFor } from "../../services/dns/packets.ts";
import { seeded } from "../../support/random.ts";

const [module, version] = ["github.com/AdguardTeam/urlfilter", "v0.5.0"];

/** A folder with the program `verdicts`, and the lists. */
export async function buildUrlfilter() {
  await ensurePackages({ go: "golang-go" });
  return cached(`urlfilter-${version}`, async (cwd) => {
    const go = $({ cwd, quiet: true, env: { ...process.env, GOWORK: "off", CGO_ENABLED: "0" } });
    copyFileSync(join(import.meta.dirname, "fixtures/verdicts.go"), join(cwd, "main.go"));
    await go`go mod init verdicts`;
    await go`go get ${`${module}@${version}`}`;
    await go`go build -mod=mod -buildvcs=false`;
    const source = (await go`go list -m -f ${"{{.Dir}}"} ${module}`).stdout.trim();
    for (const list of ["hosts", "adguard_sdn_filter.txt", "easylist.txt"])
      copyFileSync(join(source, "test", list), join(cwd, list));
  });
}

/** Names that a list mentions, and their neighbours. Half are from its rarer kinds of line, where readers differ. */
function sampleNames(text, count) {
  const random = seeded();
  const pick = (items) => items[Math.floor(random() * items.length)];
  const lines = text.split(/\r?\n/);
  const mentioned = (chosen) => chosen.join("\n").match(/[\w*-]+(\.[\w*-]+)+/g) ?? [];
  const all = mentioned(lines);
  const rare = mentioned(lines.filter((line) => !/^(\|\||\*\.|0\.0\.0\.0 )?[\w.-]+\^?$/.test(line)));
  const neighbours = [
    (name) => name,
    (name) => `www.${name}`,
    (name) => `a.b.${name}`,
    (name) => `not${name}`,
    (name) => `${name}.other`,
    (name) => name.replace(/^.*?\./, ""),
  ];
  const names = new Set<string>();
  while (names.size < count) {
    const written = pick(rare.length > 0 && random() < 0.5 ? rare : all);
    const name = plainName(pick(neighbours)(written.replace(/^\*\./, "").replaceAll("*", "x")));
    if (name !== undefined && !/(^|\.)\d+$/.test(name)) names.add(name);
  }
  return [...names];
}

/** Both verdicts on each of 10,000 names, with the rule that gave each. */
export async function compareVerdicts(urlfilter, file) {
  const names = sampleNames(readFileSync(file, "utf8"), 10_000);
  const asking = $({ quiet: true, input: names.join("\n") })`${urlfilter}/verdicts ${file}`;
  const rules = await readList(file, createReadStream(file));
  const filter = new Filter("zero", [], [rules]);
  const lines = (await asking).stdout.split("\n");
  const verdicts = names.map((name, index) => {
    const { blocks = false, rule = "" } = filter.judge(questionFor(name)) ?? {};
    const [verdict, ...text] = lines[index]!.split("\t");
    return { name, croft: { blocks, rule }, adguard: { blocks: verdict === "blocks", rule: text.join("\t") } };
  });
  return { rules, verdicts, differing: verdicts.filter(({ croft, adguard }) => croft.blocks !== adguard.blocks) };
}
