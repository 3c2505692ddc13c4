import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { readTemplate } from "../../files/templates.ts";
import { siteSchema } from "../../stacks/file/schema.ts";
import { checkout } from "../support/croft.ts";
import { emulatedSwitch, workplace } from "./site-fixtures.ts";

const page = readFileSync(`${checkout}docs/operating.md`, "utf8");

test("the page lists every alert", () => {
  const { rules } = parse(readTemplate("prometheus/croft-alerts.yml")).groups[0];
  expect(page.match(/(?<=^\| `)Croft\w+/gm)).toEqual(rules.map(({ alert }) => alert));
});

test("the recipe for a second converter makes the switch hand out both addresses", async () => {
  const [spare, home] = [...page.matchAll(/```yaml\n(.*?)```/gs)].map(([, text]) => parse(text));
  const second = siteSchema.parse(spare.config)["croft:dns"]?.publish;
  const { emulator, login } = await emulatedSwitch();
  const config = { "croft:switches": { core: { ...home["croft:switches"].core, ...login } } };
  const { run } = workplace({ "Pulumi.yaml": "name: p\n", "Pulumi.home.yaml": stringify({ config }) });
  const { exitCode, stdall } = await run("apply", "--stack", "home", "--yes");
  expect(exitCode, stdall).toBe(0);
  expect(emulator.runningConfig()).toContain(` dns-server 192.168.1.10 ${second}`);
});
