import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { withoutSecrets } from "../../stacks/file/inputs.ts";
import { siteSchema } from "../../stacks/file/schema.ts";
import { checkout } from "../support/croft.ts";
import { referenceTables } from "./reference-page.ts";

const page = `${checkout}docs/stack-file.md`;
const [introduction] = /^.*?-->\n/s.exec(readFileSync(page, "utf8"))!;

test("docs/stack-file.md follows the schema (to write it again: npx vitest run stack-file-page --update)", async () => {
  await expect(`${introduction}\n${referenceTables()}`).toMatchFileSnapshot(page);
});

test("the page's example is a sound stack file", () => {
  const { config } = parse(/```yaml\n(.*?)```/s.exec(introduction)![1]);
  expect(Object.keys(siteSchema.parse(withoutSecrets(config)))).toContain("croft:switches");
});
