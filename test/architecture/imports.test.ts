import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { $ } from "zx";
import { checkout } from "../support/croft.ts";
import { scratch } from "../support/scratch.ts";

const forbidden = [
  ["files", "network/ios/config.ts"],
  ["network/plan", "services/runtime/log.ts"],
  ["network/a/very/deep/folder", "stacks/file/yaml.ts"],
  ["network/plan", "network/emulator/index.ts"],
  ["network/emulator/config", "network/ios/config.ts"],
  ["services/dns", "services/weather/reading.ts"],
  ["services/runtime", "services/dns/cache.ts"],
  ["services/zip", "network/ios/config.ts"],
  ["stacks/parts/dns", "services/dns/cache.ts"],
  ["stacks/docker", "lab/offline/engine.ts"],
  ["stacks/docker", "site/pulumi.ts"],
  ["stacks/parts", "stacks/site.ts"],
  ["site/init", "lab/home.ts"],
  ["site/status", "cli/table.ts"],
  ["lab", "cli/table.ts"],
  ["cli/commands", "test/support/croft.ts"],
  ["bin", "cli/table.ts"],
];
const allowed = [
  ["network/emulator", "files/text.ts"],
  ["services/dns", "services/runtime/log.ts"],
  ["stacks/parts/dns", "services/dns/settings.ts"],
  ["site", "stacks/file/yaml.ts"],
  ["lab", "site/pulumi.ts"],
  ["cli/commands", "lab/home.ts"],
];
const forms = {
  plain: (path) => `import { value } from "${path}";\nconsole.log(value);`,
  type: (path) => `import type { value } from "${path}";\nexport type Value = typeof value;`,
  dynamic: (path) => `await import("${path}");`,
  passedOn: (path) => `export * from "${path}";`,
};
const importer = (folder, target, form) => `${folder}/${form}-${target.replaceAll("/", "-")}`;

let refused: Set<string>;
let exitCode;

beforeAll(async () => {
  using tree = scratch();
  const write = (path, text) => {
    mkdirSync(dirname(join(tree.folder, path)), { recursive: true });
    writeFileSync(join(tree.folder, path), text);
  };
  for (const [folder, target] of [...forbidden, ...allowed]) {
    write(target, "export const value = 1;");
    for (const [form, text] of Object.entries(forms))
      write(importer(folder, target, form), text(`./${relative(folder, target)}`));
  }
  const check = [`${checkout}node_modules/.bin/depcruise`, "--config", `${checkout}.dependency-cruiser.js`, "."];
  const run = await $({ cwd: tree.folder, nothrow: true, quiet: true })`${process.execPath} ${check}`;
  exitCode = run.exitCode;
  refused = new Set(run.stdout.match(/[\w/.-]+\.ts(?=\S* →)/g));
}, 120_000);

const refusedForms = (folder, target) =>
  Object.keys(forms).filter((form) => refused.has(importer(folder, target, form)));

test.each(forbidden)("%s/ may not import %s, in any form", (folder, target) => {
  expect(refusedForms(folder, target)).toEqual(Object.keys(forms));
  expect(exitCode).not.toBe(0);
});

test.each(allowed)("%s/ may import %s", (folder, target) => expect(refusedForms(folder, target)).toEqual([]));
