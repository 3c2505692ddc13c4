// The manual's commands as a new user types them, on the machine's Node and npm of that user.
// CROFT_NPM names the pairs to try, each as NODE:NPM, such as "20:10 20:11 22:12 24:12".
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { parse } from "yaml";
import { $ } from "zx";
import { nodeVersion } from "../../../stacks/docker/node.ts";
import { scratchFolder } from "../../network/rig.ts";
import { copySource } from "../site/tarball.ts";

const pairs = (process.env.CROFT_NPM ?? "22:12").split(" ").map((pair) => pair.split(":"));

describe.for(pairs)("on Node %s with npm %s", ([node, npm]) => {
  const root = scratchFolder(afterAll);
  const [tools, clone] = [join(root, "tools"), join(root, "croft")];
  const isOuter = (name) => /^(npm_(?!config_(registry|cache))|NODE$|VITEST|PULUMI_)/.test(name);
  const path = process.env.PATH!.split(delimiter).filter((folder) => !folder.includes("node_modules"));
  const env = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !isOuter(name))),
    PATH: [join(tools, "node_modules/.bin"), ...path].join(delimiter),
    CROFT_CACHE: join(root, "cache"),
    CROFT_STATE: join(root, "state"),
    PULUMI_HOME: join(root, "pulumi"),
    npm_config_prefer_offline: "true",
    npm_config_audit: "false",
  };
  const typed = (cwd) => $({ cwd, env, quiet: true });
  const status = async () => (await typed(clone)`git status --porcelain --ignored`).stdout;

  function newFolder(name) {
    mkdirSync(join(root, name));
    return join(root, name);
  }

  /** What follows any install: `croft init`, and Pulumi's program loaded by the Node that `npx pulumi` would give it. */
  async function expectWorkingProject(site) {
    await typed(site)`npx croft init`;
    const probe = 'import("croft").then(({ Tor }) => console.log(process.versions.node.split(".")[0], typeof Tor))';
    expect((await typed(site)`npx -c ${`node -e '${probe}'`}`).stdout).toBe("24 function\n");
  }

  beforeAll(async () => {
    mkdirSync(tools);
    writeFileSync(join(tools, "package.json"), JSON.stringify({ allowScripts: { node: true } }));
    await $({ cwd: tools, quiet: true })`npm install --prefix . --no-audit --no-fund node@${node} npm@${npm}`;
    const versions = (await typed(root)`node --version && npm --version`).stdout;
    expect(versions).toMatch(new RegExp(`^v${node}\\..*\\n${npm}\\.`));
    await copySource(clone);
    await typed(clone)`git init --quiet && git add --all`;
    await typed(clone)`git -c user.name=test -c user.email=test@example.com commit --quiet --no-gpg-sign -m croft`;
  });

  test("`npm start` sets a fresh clone up, and proves the switch", async () => {
    try {
      expect((await typed(clone)`npm start -- --switch-only`).stdout).toMatch(/UPnP on core Vlan6 +pass/);
    } finally {
      await typed(clone)`node bin/croft.js lab down`;
    }
  });

  test("`npm test` runs there, on the Node of the images", async () => {
    const check = `import { expect, test } from "vitest"; test("Node", () => expect(process.version).toBe("v${nodeVersion}"));`;
    writeFileSync(join(clone, "test/which-node.test.ts"), check);
    expect((await typed(clone)`npm test -- which-node`).stdout).toMatch(/Tests.*1 passed/);
  });

  test("`croft init --link` packs the checkout and leaves it as it was, and the tarball installs", async () => {
    await typed(clone)`rm -rf dist`;
    const before = await status();
    const linked = newFolder("linked");
    await typed(linked)`node ${clone}/bin/croft.js init --link`;
    expect(await status()).toBe(before);

    const site = newFolder("from-tarball");
    const { croft } = JSON.parse(readFileSync(join(linked, "package.json"), "utf8")).dependencies;
    await typed(site)`npm install --prefix . ${join(linked, croft.replace("file:", ""))}`;
    await expectWorkingProject(site);
  });

  test("a git URL installs", async () => {
    const site = newFolder("from-git");
    await typed(site)`npm install --prefix . --allow-git=root git+file://${clone}`;
    expect(existsSync(join(site, "node_modules/croft/dist/templates"))).toBe(true);
    await expectWorkingProject(site);
    const { steps } = parse(readFileSync(join(site, ".github/workflows/site.yml"), "utf8")).jobs.rehearse;
    expect(steps.find((step) => step.run).run).toContain("--allow-git=root");
  });
});
