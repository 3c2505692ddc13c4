import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { scrapeTargets } from "../../site/prometheus.ts";
import { siteSchema } from "../../stacks/file/schema.ts";
import { workplace } from "./site-fixtures.ts";

test("scrapes what is published, a wildcard by the engine's name, and names the key for the rest", () => {
  const site = siteSchema.parse({
    "croft:docker": { host: "ssh://pi@nas.home.arpa:2222" },
    "croft:dns": { publish: "192.168.1.10", upstream: ["quad9"] },
    "croft:relay": { publish: "0.0.0.0:80" },
    "croft:dweet": { publish: "::1" },
    "croft:tor": {},
  });
  expect(scrapeTargets("organization/site/home", site)).toEqual({
    targets: [
      { targets: ["nas.home.arpa:80"], labels: { stack: "home", part: "relay" } },
      { targets: ["[::1]:9081"], labels: { stack: "home", part: "dweet" } },
    ],
    notes: [expect.stringContaining("Set croft:dns.monitor"), expect.stringContaining("run on the Docker host")],
  });
});

test("in a project, init --prometheus writes the targets anew, and leaves the owner's rules and stack file", async () => {
  const stack = stringify({ config: { "croft:relay": { publish: "192.168.1.10" } } });
  const files = { "Pulumi.yaml": "name: p\n", "Pulumi.shed.yaml": stack, "prometheus/croft-alerts.yml": "mine" };
  const { folder, run } = workplace({ ...files, "prometheus/croft-targets/shed.yml": "old" });
  const read = (path) => readFileSync(join(folder, path), "utf8");
  expect((await run("init", "--prometheus")).stdout).toContain("Kept prometheus/croft-alerts.yml");
  expect(Object.keys(files).map(read)).toEqual(Object.values(files));
  expect(parse(read("prometheus/croft-targets/shed.yml"))[0].targets).toEqual(["192.168.1.10:9080"]);
});

test("a new project publishes the converter's metrics, so that there is something to scrape", async () => {
  const { folder, run } = workplace({
    "package.json": JSON.stringify({ dependencies: { croft: "git+https://git.example/croft" } }),
  });
  expect((await run("init", "--link", "--dns", "192.168.1.10:53", "--prometheus")).stderr).toBe("");
  expect(readFileSync(join(folder, "prometheus/croft-targets/home.yml"), "utf8")).toContain("192.168.1.10:9153");
});
